!> The sphere about the origin: a dipole outside, a uniform field inside.
module sphere
   use kinds, only: wp
   use pairs, only: batch, pair_batch, want_inside, want_gradient, xx, yy, zz, xy, xz, yz, &
                    xxx, xxy, xyy, yyy, xxz, xyz, yyz
   implicit none (type, external)
   private
   public :: sphere_field, locate_by_level

contains

   !> Sets `inside` and `on_edge` for a solid without edges.
   pure subroutine locate_by_level(p, level, rounding)
      type(pair_batch), intent(inout) :: p
      real(wp), intent(in) :: level(p%n)  !! of a function that is negative in the solid
      real(wp), intent(in) :: rounding(p%n)  !! of that level

      p%inside(:p%n) = merge(0.5_wp, 0.0_wp, level <= rounding) &
                       + merge(0.5_wp, 0.0_wp, level < -rounding)
      p%on_edge(:p%n) = 0
   end subroutine locate_by_level

   !> The shape is the radius.
   pure subroutine sphere_field(p)
      type(pair_batch), intent(inout) :: p
      real(wp), parameter :: third = 1/3.0_wp
      real(wp) :: level(batch), rounding(batch), x, y, z, by_r2, w, along_x, along_y
      integer :: i

      do i = 1, p%n
         level(i) = p%x(i)**2 + p%y(i)**2 + p%z(i)**2 - p%shape(i, 1)**2
         rounding(i) = 2*(abs(p%x(i))*p%rounding(i, 1) + abs(p%y(i))*p%rounding(i, 2) &
                          + abs(p%z(i))*p%rounding(i, 3))
      end do
      call locate_by_level(p, level, rounding)
      if (p%want == want_inside) return
      if (p%want == want_gradient) then
         do i = 1, p%n
            call dipole(i, x, y, z, by_r2, w)
            along_x = w*by_r2*(1 - 5*x*x*by_r2)
            along_y = w*by_r2*(1 - 5*y*y*by_r2)
            p%k(i, xxx) = x*(along_x + 2*w*by_r2)
            p%k(i, xxy) = y*along_x
            p%k(i, xxz) = z*along_x
            p%k(i, xyy) = x*along_y
            p%k(i, yyy) = y*(along_y + 2*w*by_r2)
            p%k(i, yyz) = z*along_y
            p%k(i, xyz) = -5*w*by_r2**2*x*y*z
         end do
      else
         do i = 1, p%n
            call dipole(i, x, y, z, by_r2, w)
            p%k(i, xx) = w*by_r2*x*x - third*(w + p%inside(i))
            p%k(i, yy) = w*by_r2*y*y - third*(w + p%inside(i))
            p%k(i, zz) = w*by_r2*z*z - third*(w + p%inside(i))
            p%k(i, xy) = w*by_r2*x*y
            p%k(i, xz) = w*by_r2*x*z
            p%k(i, yz) = w*by_r2*y*z
         end do
      end if

   contains

      !> The point, 1/r**2, and (radius/r)**3 times the share of the point that is outside.
      pure subroutine dipole(i, x, y, z, by_r2, w)
         integer, intent(in) :: i
         real(wp), intent(out) :: x, y, z, by_r2, w

         x = p%x(i)
         y = p%y(i)
         z = p%z(i)
         by_r2 = 1/max(x*x + y*y + z*z, p%shape(i, 1)**2)
         w = (1 - p%inside(i))*p%shape(i, 1)**3*by_r2*sqrt(by_r2)
      end subroutine dipole
   end subroutine sphere_field
end module sphere
