!> The integral of f from a to b, aiming at an error below max(epsabs, epsrel |integral|).
!> Integrable singularities are allowed, and f is not evaluated at a or b.
!>
!> An independent implementation with the name, arguments and codes of QUADPACK's routine. It is an
!> external procedure, as that one is, so either can be linked. It keeps no state and never prints.
!>
!> ier  0  the tolerance was met
!>      1  all `limit` subintervals are used
!>      2  rounding errors keep the tolerance out of reach
!>      3  f behaves so badly at some point that a subinterval cannot be halved again
!>      4  the extrapolation stopped improving; the result is the best that it gave
!>      5  the integral seems to diverge, or converges very slowly
!>      6  limit < 1, lenw < 4 limit, or epsabs <= 0 with epsrel < 50 eps; the outputs are zero
! allow(procedure-not-in-module)
recursive subroutine dqags(f, a, b, epsabs, epsrel, result, abserr, neval, ier, &
                           limit, lenw, last, iwork, work)
   use kinds, only: wp
   use gauss_kronrod, only: integrand, rounding_floor
   use partitions, only: partition
   use adaptive_quadrature, only: integrate, invalid_input
   implicit none (type, external)
   procedure(integrand) :: f
   real(wp), intent(in) :: a, b            !< the limits, in either order
   real(wp), intent(in) :: epsabs, epsrel  !< absolute and relative tolerance
   real(wp), intent(out) :: result
   real(wp), intent(out) :: abserr         !< estimate of the absolute error
   integer, intent(out) :: neval           !< evaluations of f
   integer, intent(out) :: ier             !< see above
   integer, intent(in) :: limit            !< the most subintervals to use
   integer, intent(in) :: lenw             !< length of work, at least 4 limit
   integer, intent(out) :: last            !< subintervals used
   !> Indices of the subintervals, largest error first. If last > limit/2 + 2, only the first
   !> limit + 1 - last are in order.
   integer, intent(out), target :: iwork(limit)
   !> Four blocks of `limit`, each filled up to `last`: left ends, right ends, integrals, errors.
   real(wp), intent(out), target :: work(lenw)
   type(partition) :: parts

   if (limit < 1 .or. lenw/4 < limit .or. (epsabs <= 0 .and. epsrel < rounding_floor)) then
      result = 0
      abserr = 0
      neval = 0
      last = 0
      ier = invalid_input
      return
   end if

   parts%lower => work(1:limit)
   parts%upper => work(limit + 1:2*limit)
   parts%integral => work(2*limit + 1:3*limit)
   parts%error => work(3*limit + 1:4*limit)
   parts%ranking => iwork
   call integrate(f, a, b, epsabs, epsrel, parts, result, abserr, ier)
   last = parts%n
   neval = 21*(2*last - 1)
end subroutine dqags
