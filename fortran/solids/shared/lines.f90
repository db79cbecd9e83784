!> The potential of a uniform line from z = a to b, at squared distance q, and its derivatives.
!>
!> With R = sqrt(q + z**2): f3, f5 and f7 are the integrals of R**(-3), R**(-5) and R**(-7) over
!> z, and g1, g3 and g5 the differences of R**(-1), R**(-3) and R**(-5) between b and a.
!> All routines take a `strip` of lanes at most.
module lines
   use kinds, only: wp
   use pairs, only: lanes, strip, want_gradient, xx, yy, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   use extrusion, only: z_range
   implicit none (type, external)
   private
   public :: line_ends, gather_ends, smooth_terms, line_slopes, add_lines

   type :: line_ends
      real(wp) :: a(strip), b(strip)
      real(wp) :: rise(strip)  !! b**2 - a**2
   end type line_ends

contains

   include "quick_root.inc"

   pure subroutine gather_ends(n, lane, from, ends)
      integer, intent(in) :: n, lane(n)
      type(z_range), intent(in) :: from
      type(line_ends), intent(out) :: ends
      integer :: i

      do i = 1, n
         ends%a(i) = from%a(lane(i))
         ends%b(i) = from%b(lane(i))
         ends%rise(i) = from%dz(lane(i))*(ends%a(i) + ends%b(i))
      end do
   end subroutine gather_ends

   !> For a <= 0 <= b: f3 without its two-dimensional part (sgn b - sgn a)/q, which is its pole,
   !> and g1 and g3 without an end at z = 0.
   pure subroutine smooth_terms(n, ends, q, f3, g1, g3)
      integer, intent(in) :: n
      type(line_ends), intent(in) :: ends
      real(wp), intent(in) :: q(n)
      real(wp), intent(out) :: f3(n), g1(n), g3(n)
      real(wp) :: wa, wb, ia, ib
      integer :: i

      do i = 1, n
         call smooth_ends(ends%a(i), ends%b(i), q(i), wa, wb, ia, ib)
         f3(i) = -wa - wb
         g1(i) = ib - ia
         g3(i) = ib**3 - ia**3
      end do
   end subroutine smooth_terms

   !> w = 1/(R (R + |z|)) and i = 1/R at both ends; zero for an end at z = 0.
   elemental subroutine smooth_ends(a, b, q, wa, wb, ia, ib)
      real(wp), intent(in) :: a, b, q
      real(wp), intent(out) :: wa, wb, ia, ib
      real(wp) :: ra, rb, inverse

      ra = sqrt(q + merge(1.0_wp, a*a, a == 0))
      rb = quick_root(q + merge(1.0_wp, b*b, b == 0))
      inverse = 1/(ra*(ra - a)*rb*(rb + b))
      wa = merge(0.0_wp, inverse, a == 0)*rb*(rb + b)
      wb = merge(0.0_wp, inverse, b == 0)*ra*(ra - a)
      ia = wa*(ra - a)
      ib = wb*(rb + b)
   end subroutine smooth_ends

   !> f3, f5, g3, and the inverse distances to the ends.
   pure subroutine line_slopes(n, without_pole, ends, q, f3, f5, g3, ia, ib)
      integer, intent(in) :: n
      logical, intent(in) :: without_pole  !! as for smooth_terms
      type(line_ends), intent(in) :: ends
      real(wp), intent(in) :: q(n)
      real(wp), intent(out) :: f3(n), f5(n), g3(n), ia(n), ib(n)
      real(wp) :: ra, rb, cross, num, den, inverse, wa, wb, both
      integer :: i

      if (without_pole) then
         do i = 1, n
            call smooth_ends(ends%a(i), ends%b(i), q(i), wa, wb, ia(i), ib(i))
            f3(i) = -wa - wb
            f5(i) = -(wa*(wa + ia(i)**2) + wb*(wb + ib(i)**2))*(1/3.0_wp)
            g3(i) = ib(i)**3 - ia(i)**3
         end do
      else
         do i = 1, n
            ra = sqrt(q(i) + ends%a(i)**2)
            rb = quick_root(q(i) + ends%b(i)**2)
            ! f3 = (b/Rb - a/Ra)/q = num/(den Ra Rb). Beyond the ends the difference is
            ! multiplied out, which removes both the cancellation and the pole.
            cross = abs(ends%b(i))*ra + abs(ends%a(i))*rb
            num = merge(cross, abs(ends%rise(i)), ends%a(i)*ends%b(i) < 0)
            den = merge(q(i), cross, ends%a(i)*ends%b(i) < 0)
            inverse = 1/((ra*rb)*(ra + rb)*den)
            both = (ra + rb)*den*inverse
            ia(i) = rb*both
            ib(i) = ra*both
            f3(i) = num*(ra + rb)*inverse
            g3(i) = -ends%rise(i)*den*inverse
         end do
         ! In terms of f3 and g1, the higher powers are sums of terms of one sign.
         do i = 1, n
            both = ia(i)**2 + ib(i)**2
            f5(i) = f3(i)*(0.5_wp*both + q(i)*f3(i)**2*(1/6.0_wp))
            g3(i) = g3(i)*(both + ia(i)*ib(i))
         end do
      end if
   end subroutine line_slopes

   !> Adds 4 pi K, or its gradient, of thin rods: the nodes of a rule over the cross-section.
   pure subroutine add_lines(n, want, ends, dx, dy, area, k)
      integer, intent(in) :: n, want
      type(line_ends), intent(in) :: ends
      real(wp), intent(in) :: dx(n), dy(n)  !! from the rod to the point
      real(wp), intent(in) :: area(n)
      real(wp), intent(inout) :: k(strip, 7)
      real(wp), dimension(strip) :: q, f3, f5, g3, ia, ib
      real(wp) :: ya, yb, both, w3, w5, w7
      integer :: i

      q(:n) = dx**2 + dy**2
      call line_slopes(n, .false., ends, q, f3, f5, g3, ia, ib)
      if (want /= want_gradient) then
         do i = 1, n
            w3 = area(i)*f3(i)
            w5 = 3*area(i)*f5(i)
            k(i, xx) = k(i, xx) + (w5*dx(i)*dx(i) - w3)
            k(i, yy) = k(i, yy) + (w5*dy(i)*dy(i) - w3)
            k(i, xy) = k(i, xy) + w5*dx(i)*dy(i)
            k(i, xz) = k(i, xz) + area(i)*g3(i)*dx(i)
            k(i, yz) = k(i, yz) + area(i)*g3(i)*dy(i)
         end do
         return
      end if
      do i = 1, n
         ya = ia(i)**2
         yb = ib(i)**2
         both = ia(i)*ib(i)
         w5 = 3*area(i)*f5(i)
         w7 = area(i)*(4.5_wp*f5(i)*(ya + yb + q(i)*f3(i)**2) + 3*f3(i)*(ya**2 + yb**2) - f3(i)**3)
         k(i, xxx) = k(i, xxx) + dx(i)*(3*w5 - w7*dx(i)**2)
         k(i, xxy) = k(i, xxy) + dy(i)*(w5 - w7*dx(i)**2)
         k(i, xyy) = k(i, xyy) + dx(i)*(w5 - w7*dy(i)**2)
         k(i, yyy) = k(i, yyy) + dy(i)*(3*w5 - w7*dy(i)**2)
         w3 = area(i)*g3(i)
         w5 = 3*w3*(ya**2 + yb**2 + both*(ya + yb + both))/(ya + yb + both)
         k(i, xxz) = k(i, xxz) + (w3 - w5*dx(i)**2)
         k(i, xyz) = k(i, xyz) - w5*dx(i)*dy(i)
         k(i, yyz) = k(i, yyz) + (w3 - w5*dy(i)**2)
      end do
   end subroutine add_lines
end module lines
