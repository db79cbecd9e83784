!> The potential and the field of a panel of unit charge, in closed form.
module panel
   use kinds, only: wp, pi
   use vector_math, only: log_ratio, arctan2
   use face_table, only: face, chunk
   implicit none (type, external)
   private
   public :: panel_field

contains

   pure subroutine panel_field(f, n, points, res)
      type(face), intent(in) :: f
      integer, intent(in) :: n  !! at most `chunk`
      real(wp), intent(in) :: points(chunk, 3)
      !> The potential, H, and the share of all directions that the panel hides from behind.
      real(wp), intent(out) :: res(chunk, 5)
      real(wp), dimension(chunk) :: x, y, z, re, im, num, den, excess, logs, phi, hx, hy, half
      real(wp) :: r(chunk, 5), c(2, 5), d(3), e(2), length, unit, along, inward, rho2, w, by
      real(wp) :: inner, outer, real_part, imaginary_part, turned
      integer :: i, k

      unit = 1/f%diameter
      do i = 1, n
         d = (points(i, :) - f%centre)*unit
         x(i) = d(1)*f%axes(1, 1) + d(2)*f%axes(2, 1) + d(3)*f%axes(3, 1)
         y(i) = d(1)*f%axes(1, 2) + d(2)*f%axes(2, 2) + d(3)*f%axes(3, 2)
         z(i) = d(1)*f%axes(1, 3) + d(2)*f%axes(2, 3) + d(3)*f%axes(3, 3)
         re(i) = 1
         im(i) = 0
         phi(i) = 0
         hx(i) = 0
         hy(i) = 0
      end do
      do k = 1, 4
         c(:, k) = matmul(f%corner(:, k) - f%centre, f%axes(:, :2))*unit
         r(:n, k) = sqrt((x(:n) - c(1, k))**2 + (y(:n) - c(2, k))**2 + z(:n)**2 + 1.0e-34_wp)
      end do
      c(:, 5) = c(:, 1)
      r(:n, 5) = r(:n, 1)
      do k = 1, 4
         length = norm2(c(:, k + 1) - c(:, k))
         if (length < 1.0e-12_wp) cycle
         e = (c(:, k + 1) - c(:, k))/length
         do i = 1, n
            along = (x(i) - c(1, k))*e(1) + (y(i) - c(2, k))*e(2)
            inward = (y(i) - c(2, k))*e(1) - (x(i) - c(1, k))*e(2)
            rho2 = inward**2 + z(i)**2 + 1.0e-34_wp
            ! R1 R2 + r1.r2 is w/by, which does not cancel beside the side either.
            inner = rho2 + along*(along - length)
            outer = r(i, k)*r(i, k + 1) + abs(inner)
            w = merge(length**2*rho2, outer, inner < 0)
            by = merge(outer, 1.0_wp, inner < 0)
            excess(i) = by*length*(r(i, k) + r(i, k + 1) + length)
            den(i) = w
            num(i) = w + excess(i)
            ! Half the solid angle of the triangle of this side and the point's foot.
            real_part = w + by*abs(z(i))*(r(i, k) + r(i, k + 1))
            imaginary_part = by*inward*length
            turned = re(i)*real_part - im(i)*imaginary_part
            im(i) = re(i)*imaginary_part + im(i)*real_part
            re(i) = turned
            half(i) = inward
         end do
         call log_ratio(n, num, den, excess, logs)
         phi(:n) = phi(:n) + half(:n)*logs(:n)
         hx(:n) = hx(:n) + e(2)*logs(:n)
         hy(:n) = hy(:n) - e(1)*logs(:n)
      end do
      im(:n) = max(abs(im(:n)), 1.0e-290_wp)
      call arctan2(n, im, re, half)
      by = 1/(4*pi*f%area)
      do i = 1, n
         w = merge(0.0_wp, sign(2*half(i), z(i)), z(i) == 0)
         res(i, 1) = by*f%diameter*(phi(i) - z(i)*w)
         res(i, 2) = by*(hx(i)*f%axes(1, 1) + hy(i)*f%axes(1, 2) + w*f%axes(1, 3))
         res(i, 3) = by*(hx(i)*f%axes(2, 1) + hy(i)*f%axes(2, 2) + w*f%axes(2, 3))
         res(i, 4) = by*(hx(i)*f%axes(3, 1) + hy(i)*f%axes(3, 2) + w*f%axes(3, 3))
         res(i, 5) = -w/(4*pi)
      end do
   end subroutine panel_field
end module panel
