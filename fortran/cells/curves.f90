!> Soft materials, whose M lies along H and follows a cubic on each interval of its strength.
module curves
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: on_curve, magnetize, linearize

contains

   !> M and dM/dH. Beyond the last knot M is constant.
   pure subroutine on_curve(knots, cubics, h, k, value, slope)
      real(wp), intent(in), contiguous :: knots(:)
      real(wp), intent(in), contiguous :: cubics(:, :)  !! (intervals, 4), in t from 0 to 1
      real(wp), intent(in) :: h
      integer, intent(inout) :: k  !! the interval; on entry, a guess
      real(wp), intent(out) :: value, slope
      real(wp) :: t, by_width
      integer :: span

      if (.not. (knots(k) <= h .and. h < knots(k + 1))) then
         k = 1
         span = size(knots) - 1
         do while (span > 1)
            k = merge(k + span/2, k, knots(k + span/2) <= h)
            span = span - span/2
         end do
      end if
      by_width = 1/(knots(k + 1) - knots(k))
      t = merge(1.0_wp, (h - knots(k))*by_width, h >= knots(k + 1))
      value = cubics(k, 1) + t*(cubics(k, 2) + t*(cubics(k, 3) + t*cubics(k, 4)))
      slope = (cubics(k, 2) + t*(2*cubics(k, 3) + 3*t*cubics(k, 4)))*by_width
      if (h > knots(k + 1)) slope = 0
   end subroutine on_curve

   !> Free of overflow and underflow.
   pure real(wp) function length(v)
      real(wp), intent(in) :: v(3)

      length = sqrt(v(1)**2 + v(2)**2 + v(3)**2)
      if (length < 1.0e-150_wp .or. length > 1.0e150_wp) length = hypot(hypot(v(1), v(2)), v(3))
   end function length

   !> Sets M where `law` is `number`.
   pure subroutine magnetize(knots, cubics, number, law, h, m)
      real(wp), intent(in), contiguous :: knots(:), cubics(:, :)
      integer, intent(in) :: number, law(:)
      real(wp), intent(in) :: h(3, size(law))
      real(wp), intent(inout) :: m(3, size(law))
      real(wp) :: strength, value, slope
      integer :: i, k

      k = 1
      do i = 1, size(law)
         if (law(i) /= number) cycle
         strength = length(h(:, i))
         call on_curve(knots, cubics, strength, k, value, slope)
         if (strength > 0) slope = value/strength
         m(:, i) = slope*h(:, i)
      end do
   end subroutine magnetize

   !> Sets the transposes of dM/dH for a Newton step from (H, M), where `law` is `number`.
   !>
   !> Along a saturated field the true slope is near zero, and a step that trusts it overshoots. As
   !> in primal-dual methods for total variation, the slope is trusted only as far as M already
   !> agrees with H; otherwise the secant is used. At the solution this is the exact derivative.
   pure subroutine linearize(knots, cubics, number, law, symmetric, h, m, x)
      real(wp), intent(in), contiguous :: knots(:), cubics(:, :)
      integer, intent(in) :: number, law(:)
      logical, intent(in) :: symmetric  !! whether to take the mean of each and its transpose
      real(wp), intent(in) :: h(3, size(law)), m(3, size(law))
      real(wp), intent(inout) :: x(3, 3, size(law))
      real(wp) :: strength, value, slope, secant, along_h(3), along_m(3)
      integer :: i, j, k

      k = 1
      do i = 1, size(law)
         if (law(i) /= number) cycle
         strength = length(h(:, i))
         call on_curve(knots, cubics, strength, k, value, slope)
         secant = slope
         if (strength > 0) secant = value/strength
         along_h = h(:, i)*(1/max(strength, tiny(value)))
         along_m = m(:, i)*(1/max(value, length(m(:, i)), tiny(value)))
         if (slope > secant) along_m = along_h
         do j = 1, 3
            x(:, j, i) = (slope - secant)*along_m(j)*along_h
            if (symmetric) x(:, j, i) = (x(:, j, i) + (slope - secant)*along_h(j)*along_m)/2
            x(j, j, i) = x(j, j, i) + secant
         end do
      end do
   end subroutine linearize
end module curves
