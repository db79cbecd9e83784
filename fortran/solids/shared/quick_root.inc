! Included, because the compiler inlines nothing from another file. The host uses `wp` and `lanes`.

!> sqrt(x) to within one rounding step, for a finite x that is zero or above 1e-300.
!>
!> With eight lanes the processor's root is no quicker per lane than with two, and takes several
!> times as long as these thirteen operations. It has a unit of its own, though, so a loop is
!> quickest with some roots of each kind.
elemental real(wp) function quick_root(x)
   use, intrinsic :: iso_fortran_env, only: int64
   real(wp), intent(in) :: x
   !> Less half the bits of x, this gives y with x y**2 from 3/4 to 27/32.
   integer(int64), parameter :: seed = int(z"5FE4000000000000", int64)
   !> The best parabola for the inverse root on that range, good to 1.6e-5.
   real(wp), parameter :: c(0:2) = [2.10235491933_wp, -1.76092853853_wp, 0.66315308159_wp]
   real(wp) :: y, h, root, e

   if (lanes < 8) then
      quick_root = sqrt(x)
      return
   end if
   y = transfer(seed - shiftr(transfer(x, seed), 1), y)
   h = (x*y)*y
   y = y*(c(0) + h*(c(1) + h*c(2)))
   root = x*y
   e = 1 - root*y
   ! The series of 1/sqrt(1 - e), whose next term is below 1e-18.
   quick_root = root + (root*e)*(0.5_wp + e*(0.375_wp + e*0.3125_wp))
end function quick_root
