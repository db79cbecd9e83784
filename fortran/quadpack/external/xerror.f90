!> QUADPACK's error handler. It neither prints nor stops: dqags returns the same code in `ier`.
! allow(procedure-not-in-module)
pure subroutine xerror(message, length, code, level)
   implicit none (type, external)
   integer, intent(in) :: length, code, level
   character(len=1), intent(in) :: message(length)
end subroutine xerror
