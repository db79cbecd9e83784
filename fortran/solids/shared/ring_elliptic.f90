!> A closed curved face by complete elliptic integrals. Near the face this is much cheaper than
!> a rule; far from it, and next to the axis, its terms cancel.
module ring_elliptic
   use kinds, only: wp
   use pairs, only: batch, xx, yy, xz
   use complete_elliptic, only: complete_integrals
   use extrusion, only: z_range
   use polar, only: polar_view
   use arc_rule, only: arc_view
   implicit none (type, external)
   private
   public :: add_elliptic

contains

   pure subroutine add_elliptic(count, n, lane, steps, ends, view, arc, k)
      integer, intent(in) :: count, n, lane(n)
      integer, intent(in) :: steps  !! of the Gauss transformation
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(inout) :: k(batch, 7)
      ! Both ends of the face run as one array: a first, then b.
      real(wp), dimension(2*batch) :: z, reach, kc, gamma, first, second, third
      real(wp), dimension(batch) :: rho, r, gap, trace, kyy, kxz
      real(wp) :: g, za, zb, widest, inverse
      integer :: i, l, e

      do i = 1, n
         l = lane(i)
         rho(i) = view%rho(l)
         r(i) = arc%radius(l)
         gap(i) = arc%beyond(l)
         z(i) = ends%a(l)
         z(n + i) = ends%b(l)
      end do
      do e = 0, n, n
         do i = 1, n
            widest = sqrt((rho(i) + r(i))**2 + z(e + i)**2)
            inverse = 1/(widest*(rho(i) + r(i)))
            reach(e + i) = inverse*(rho(i) + r(i))
            gamma(e + i) = -gap(i)*widest*inverse
            kc(e + i) = sqrt(gap(i)**2 + z(e + i)**2)*reach(e + i)
         end do
      end do
      call complete_integrals(2*n, steps, kc, gamma, first, second, third)
      do i = 1, n
         g = gamma(i)
         za = z(i)*reach(i)
         zb = z(n + i)*reach(n + i)
         trace(i) = -2*(1 + g)*(zb*(first(n + i) + (1 - g)*third(n + i)) &
                                - za*(first(i) + (1 - g)*third(i)))
         kyy(i) = -4*r(i)/rho(i)*(zb*(second(n + i) - g*third(n + i)) - za*(second(i) - g*third(i)))
         kxz(i) = 4*r(i)*(reach(n + i)*(2*second(n + i) - first(n + i)) &
                          - reach(i)*(2*second(i) - first(i)))
      end do
      do i = 1, count
         l = lane(i)
         k(l, xx) = k(l, xx) + arc%outward(l)*(trace(i) - kyy(i))
         k(l, yy) = k(l, yy) + arc%outward(l)*kyy(i)
         k(l, xz) = k(l, xz) + arc%outward(l)*kxz(i)
      end do
   end subroutine add_elliptic
end module ring_elliptic
