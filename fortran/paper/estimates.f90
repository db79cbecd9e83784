!> Numbers that carry an estimate of their absolute error.
!>
!> The paper's tensor is a sum of about a hundred terms that can be far larger than it. Each term
!> is computed to a few rounding steps; adding up those errors shows what cancellation has left.
module paper_estimates
   use kinds, only: wp, eps
   implicit none (type, external)
   private
   public :: estimate, term, log_term, operator(+), operator(-), operator(*), across

   type :: estimate
      real(wp) :: value = 0
      real(wp) :: error = 0
   end type estimate

   real(wp), parameter :: term_error = 2*eps  !< relative

   interface operator(+)
      module procedure plus
   end interface

   interface operator(-)
      module procedure minus
   end interface

   interface operator(*)
      module procedure times
   end interface

contains

   !> A value that was computed without cancellation.
   elemental type(estimate) function term(value)
      real(wp), intent(in) :: value

      term = estimate(value, term_error*abs(value))
   end function term

   !> The logarithm of such a value: its error does not vanish with it.
   elemental type(estimate) function log_term(value)
      real(wp), intent(in) :: value

      log_term = term(log(value)) + estimate(0.0_wp, term_error)
   end function log_term

   !> The upper limit's value minus the lower one's.
   pure type(estimate) function across(at_limit)
      type(estimate), intent(in) :: at_limit(2)

      across = at_limit(2) - at_limit(1)
   end function across

   elemental type(estimate) function plus(a, b)
      type(estimate), intent(in) :: a, b

      plus = estimate(a%value + b%value, a%error + b%error)
   end function plus

   elemental type(estimate) function minus(a, b)
      type(estimate), intent(in) :: a, b

      minus = estimate(a%value - b%value, a%error + b%error)
   end function minus

   elemental type(estimate) function times(factor, a)
      real(wp), intent(in) :: factor
      type(estimate), intent(in) :: a

      times = estimate(factor*a%value, abs(factor)*a%error)
   end function times

end module paper_estimates
