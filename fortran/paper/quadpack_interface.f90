!> QUADPACK's calling sequence. It stands outside fortran/quadpack so that any dqags can be linked.
module quadpack_interface
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: dqags, real_function

   abstract interface
      function real_function(x) result(y)
         import :: wp
         implicit none (type, external)
         real(wp), intent(in) :: x
         real(wp) :: y
      end function real_function
   end interface

   interface
      subroutine dqags(f, a, b, epsabs, epsrel, result, abserr, neval, ier, &
                       limit, lenw, last, iwork, work)
         import :: wp, real_function
         implicit none (type, external)
         procedure(real_function) :: f
         real(wp), intent(in) :: a, b, epsabs, epsrel
         real(wp), intent(out) :: result, abserr
         integer, intent(out) :: neval, ier, last
         integer, intent(in) :: limit, lenw
         integer, intent(out) :: iwork(limit)
         real(wp), intent(out) :: work(lenw)
      end subroutine dqags
   end interface

end module quadpack_interface
