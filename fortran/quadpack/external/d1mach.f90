!> The constants of double precision, by the numbers that QUADPACK asks for them. NaN for any other.
! allow(procedure-not-in-module)
pure function d1mach(i) result(constant)
   use, intrinsic :: iso_fortran_env, only: real64
   use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan
   implicit none (type, external)
   integer, intent(in) :: i
   real(real64) :: constant
   real(real64), parameter :: one = 1, base = radix(one)
   real(real64), parameter :: constants(5) = &
                              [tiny(one), huge(one), epsilon(one)/base, epsilon(one), log10(base)]

   if (i >= 1 .and. i <= size(constants)) then
      constant = constants(i)
   else
      constant = ieee_value(one, ieee_quiet_nan)
   end if
end function d1mach
