!> Reals with more digits, where the compiler has them; else the working kind stands in.
!> No kernel may depend on them: double_double works everywhere.
module wide_kinds
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: extended, extended_works, quadruple

   integer, parameter :: wider = max(wp, selected_real_kind(18))
   !> The 19 digits of x86 processors, which are several times quicker than double_double.
   integer, parameter :: extended = merge(wider, wp, digits(1.0_wider) == 64)
   integer, parameter :: quadruple = max(wp, selected_real_kind(33))

contains

   !> Whether `extended` has more digits now. Windows starts each thread with the processor set
   !> to round it like the working kind.
   logical function extended_works()
      real(extended), volatile :: probe

      probe = 1
      probe = probe + 2.0_extended**(-63)
      extended_works = probe > 1
   end function extended_works
end module wide_kinds
