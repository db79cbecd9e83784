! Included, because the compiler inlines nothing from another file. The host uses `wp` and `lanes`.

!> sqrt(x) to within one rounding step, for a finite x that is zero or above 1e-300.
!>
!> With eight lanes the processor's root is no quicker per lane than with two, and takes several
!> times as long as the thirteen operations of `series_root`. It has a unit of its own, though, so
!> a loop is quickest with some roots of each kind.
elemental real(wp) function quick_root(x)
   real(wp), intent(in) :: x

   if (lanes < 8) then
      quick_root = sqrt(x)
   else
      quick_root = series_root(x)
   end if
end function quick_root

elemental real(wp) function series_root(x)
   real(wp), intent(in) :: x
   real(wp) :: y

   y = rough_inverse_root(x)
   series_root = corrected(x*y, 1 - (x*y)*y)
end function series_root

!> 1/sqrt(x) to 2.1e-5.
elemental real(wp) function rough_inverse_root(x) result(y)
   use, intrinsic :: iso_fortran_env, only: int64
   real(wp), intent(in) :: x
   !> Less half the bits of x, this gives y with x y**2 from 0.633 to 0.720.
   integer(int64), parameter :: seed = int(z"5FE2240000000000", int64)
   !> The best parabola for the inverse root on that range. The seed makes its leading factor 1.
   real(wp), parameter :: c(0:1) = [2.28254337179_wp, -2.25334153887_wp]
   real(wp) :: h

   y = transfer(seed - shiftr(transfer(x, seed), 1), y)
   h = (x*y)*y
   y = y*(c(0) + h*(c(1) + h))
end function rough_inverse_root

!> x/sqrt(1 - e), by a series whose next term is below 1e-18 for a rough inverse root.
elemental real(wp) function corrected(x, e)
   real(wp), intent(in) :: x, e

   corrected = x + (x*e)*(0.5_wp + e*(0.375_wp + e*0.3125_wp))
end function corrected
