!> A closed curved face by complete elliptic integrals. Near the face this is much cheaper than
!> a rule; far from it, and next to the axis, its terms cancel.
!>
!> The integrals are those of the module `complete_elliptic`, by the same transformation. Here
!> its quotients are kept as fractions, so that a step needs no division.
module ring_elliptic
   use kinds, only: wp, pi
   use pairs, only: lanes, batch, strip, xx, yy, xz
   use extrusion, only: z_range
   use polar, only: polar_view
   use arc_rule, only: arc_view
   implicit none (type, external)
   private
   public :: add_elliptic, add_elliptic_in_place

   !> Each step squares the terms of the fractions. With more steps they could leave the range.
   integer, parameter :: unscaled_steps = 6

   !> The last index is the end of the face, a or b.
   type :: transformation
      real(wp), dimension(strip, 2) :: z, reach  !! reach is 1 over the largest distance to the edge
      real(wp), dimension(strip, 2) :: mean, e  !! the arithmetic mean, and the geometric squared
      real(wp), dimension(strip, 2) :: a2, b2, below  !! of the second integral, over `below`
      real(wp), dimension(strip, 2) :: a3, b3, p, q  !! of the third, over q
   end type transformation

contains

   include "quick_root.inc"

   pure subroutine add_elliptic(count, n, lane, steps, ends, view, arc, k)
      integer, intent(in) :: count, n, lane(n)
      integer, intent(in) :: steps  !! of the Gauss transformation
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(inout) :: k(batch, 7)
      type(transformation) :: t
      real(wp), dimension(strip) :: rho, r, gap, kxx, kyy, kxz
      integer :: start, m, i, l

      do start = 0, n - 1, strip
         m = min(strip, n - start)
         do i = 1, m
            l = lane(start + i)
            rho(i) = view%rho(l)
            r(i) = arc%radius(l)
            gap(i) = arc%beyond(l)
            t%z(i, 1) = ends%a(l)
            t%z(i, 2) = ends%b(l)
         end do
         call integrate(m, steps, rho, r, gap, t, kxx, kyy, kxz)
         do i = 1, min(m, count - start)
            l = lane(start + i)
            k(l, xx) = k(l, xx) + arc%outward(l)*kxx(i)
            k(l, yy) = k(l, yy) + arc%outward(l)*kyy(i)
            k(l, xz) = k(l, xz) + arc%outward(l)*kxz(i)
         end do
      end do
   end subroutine add_elliptic

   !> The same for the lanes whose key is `chosen`. The others run along, and are dropped.
   pure subroutine add_elliptic_in_place(n, key, chosen, steps, ends, view, arc, k)
      integer, intent(in) :: n, key(n), chosen, steps
      type(z_range), intent(in) :: ends
      type(polar_view), intent(in) :: view
      type(arc_view), intent(in) :: arc
      real(wp), intent(inout) :: k(batch, 7)
      type(transformation) :: t
      real(wp), dimension(strip) :: rho, r, gap, weight, kxx, kyy, kxz
      integer :: start, m, i, l

      do start = 0, n - 1, strip
         m = min(strip, n - start)
         weight(:m) = merge(1, 0, key(start + 1:start + m) == chosen)
         ! Idle lanes get a harmless case, since zero times infinity would not drop them.
         do i = 1, m
            l = start + i
            rho(i) = weight(i)*view%rho(l) + (1 - weight(i))
            r(i) = weight(i)*arc%radius(l) + (1 - weight(i))
            gap(i) = weight(i)*arc%beyond(l)
            t%z(i, 1) = weight(i)*ends%a(l) + (1 - weight(i))
            t%z(i, 2) = weight(i)*ends%b(l) + (1 - weight(i))
         end do
         call integrate(m, steps, rho, r, gap, t, kxx, kyy, kxz)
         do i = 1, m
            l = start + i
            k(l, xx) = k(l, xx) + weight(i)*arc%outward(l)*kxx(i)
            k(l, yy) = k(l, yy) + weight(i)*arc%outward(l)*kyy(i)
            k(l, xz) = k(l, xz) + weight(i)*arc%outward(l)*kxz(i)
         end do
      end do
   end subroutine add_elliptic_in_place

   pure subroutine integrate(m, steps, rho, r, gap, t, kxx, kyy, kxz)
      integer, intent(in) :: m, steps
      real(wp), intent(in) :: rho(strip), r(strip), gap(strip)
      type(transformation), intent(inout) :: t
      real(wp), intent(out) :: kxx(strip), kyy(strip), kxz(strip)
      real(wp), dimension(2) :: widest, inverse, first, second, third, z
      real(wp) :: gamma(strip), g, kc(2)
      integer :: i, step

      do i = 1, m
         widest = quick_root((rho(i) + r(i))**2 + t%z(i, :)**2)
         t%mean(i, :) = widest
         t%e(i, 1) = sqrt(gap(i)**2 + t%z(i, 1)**2)
         t%e(i, 2) = quick_root(gap(i)**2 + t%z(i, 2)**2)
      end do
      ! The first step, from a = 0, b = 1 and mean = 1.
      do i = 1, m
         widest = t%mean(i, :)
         g = 1/(widest(1)*widest(2)*(rho(i) + r(i)))
         gamma(i) = -gap(i)*(widest(1)*widest(2))*g
         t%reach(i, 1) = g*(rho(i) + r(i))*widest(2)
         t%reach(i, 2) = g*(rho(i) + r(i))*widest(1)
         kc = t%e(i, :)*t%reach(i, :)
         g = gamma(i)
         t%mean(i, :) = 1 + kc
         t%e(i, :) = kc
         t%a2(i, :) = 1
         t%b2(i, :) = 2
         t%below(i, :) = 1
         t%a3(i, :) = merge(0.0_wp, sign(1.0_wp, g), g == 0)
         t%b3(i, :) = 2*g
         t%p(i, :) = g*g + kc
         t%q(i, :) = merge(1.0_wp, abs(g), g == 0)
      end do
      do step = 2, steps
         do i = 1, m
            call transform(i, 1, 2*sqrt(t%e(i, 1)), t)
            call transform(i, 2, 2*quick_root(t%e(i, 2)), t)
         end do
         if (steps <= unscaled_steps) cycle
         do i = 1, m
            inverse = 1/t%p(i, :)
            t%a3(i, :) = inverse*t%a3(i, :)
            t%b3(i, :) = inverse*t%b3(i, :)
            t%q(i, :) = inverse*t%q(i, :)
            t%p(i, :) = 1
         end do
      end do
      do i = 1, m
         ! (p + mean q)/q is Bulirsch's mean + p.
         z = t%p(i, :) + t%mean(i, :)*t%q(i, :)
         inverse = (pi/2)/(t%mean(i, :)**2*t%below(i, :)*z*rho(i))
         first = 2.0_wp**steps*inverse*z*rho(i)*t%mean(i, :)*t%below(i, :)
         second = 0.5_wp*(t%b2(i, :) + t%a2(i, :)*t%mean(i, :))*(inverse*z)
         third = (t%b3(i, :) + t%a3(i, :)*t%mean(i, :))*inverse*(t%mean(i, :)*t%below(i, :))
         g = gamma(i)
         z = t%z(i, :)*t%reach(i, :)
         ! The second and third still lack a factor rho.
         kyy(i) = -4*r(i)*(z(2)*(second(2) - g*third(2)) - z(1)*(second(1) - g*third(1)))
         second = rho(i)*second
         third = rho(i)*third
         kxx(i) = -2*(1 + g)*(z(2)*(first(2) + (1 - g)*third(2)) &
                              - z(1)*(first(1) + (1 - g)*third(1))) - kyy(i)
         kxz(i) = 4*r(i)*(t%reach(i, 2)*(2*second(2) - first(2)) &
                          - t%reach(i, 1)*(2*second(1) - first(1)))
      end do
   end subroutine integrate

   pure subroutine transform(i, j, root, t)
      integer, intent(in) :: i, j  !! the lane and the end
      real(wp), intent(in) :: root
      type(transformation), intent(inout) :: t
      real(wp) :: mean, old, p, eq

      mean = t%mean(i, j)
      t%e(i, j) = root*mean
      t%mean(i, j) = mean + root
      old = t%a2(i, j)
      t%a2(i, j) = old*mean + t%b2(i, j)
      t%b2(i, j) = (t%b2(i, j) + old*root)*(2*mean)
      t%below(i, j) = t%below(i, j)*mean
      p = t%p(i, j)
      eq = t%e(i, j)*t%q(i, j)
      old = t%a3(i, j)
      t%a3(i, j) = old*p + t%b3(i, j)*t%q(i, j)
      t%b3(i, j) = 2*(t%b3(i, j)*p + old*eq)
      t%p(i, j) = p*p + eq*t%q(i, j)
      t%q(i, j) = p*t%q(i, j)
   end subroutine transform
end module ring_elliptic
