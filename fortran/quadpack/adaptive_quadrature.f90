!> Globally adaptive bisection with extrapolation, the algorithm QAGS of Piessens, de Doncker-
!> Kapenga, Ueberhuber and Kahaner (QUADPACK, 1983). The thresholds are that algorithm's, so that
!> the subdivisions and the verdicts are too.
!>
!> The work goes in levels. A level ends when the worst subinterval is one of the finest so far and
!> the coarser ones together meet the tolerance. What is left of the error then sits at the
!> singularities and shrinks geometrically from level to level, so the sums can be extrapolated.
module adaptive_quadrature
   use kinds, only: wp
   use gauss_kronrod, only: integrand, panel, apply_rule, rounding_floor
   use partitions, only: partition, add, replace, width, worst_wider_than, too_narrow
   use wynn_epsilon, only: epsilon_table, append, extrapolate
   implicit none (type, external)
   private
   public :: integrate, invalid_input

   ! The values of ier.
   integer, parameter :: success = 0, out_of_intervals = 1, roundoff = 2, bad_integrand = 3, &
                         no_convergence = 4, divergent = 5, invalid_input = 6

   !> The running sums, and the signs that bisection has stopped paying.
   type :: progress
      real(wp) :: total         !< of all subintervals
      real(wp) :: error         !< of all subintervals
      real(wp) :: coarse_error  !< of those wider than fine_width
      real(wp) :: fine_width
      logical :: levelling = .false.  !< working off the coarse subintervals to end a level
      integer :: stalls = 0           !< bisections that changed neither integral nor error
      integer :: levelling_stalls = 0 !< those of them made while levelling
      integer :: setbacks = 0         !< late bisections that raised the error
   end type progress

   !> The best extrapolated value so far.
   type :: extrapolation
      real(wp) :: limit = 0
      real(wp) :: error = huge(1.0_wp)
      real(wp) :: coarse_error = 0  !< the part of the error that extrapolation could not see
      integer :: age = 0            !< levels since it last improved
   end type extrapolation

contains

   !> Integrate f from a to b. The arguments are those of dqags.
   recursive subroutine integrate(f, a, b, epsabs, epsrel, parts, result, abserr, ier)
      procedure(integrand) :: f
      real(wp), intent(in) :: a, b, epsabs, epsrel
      type(partition), intent(inout) :: parts  !< empty on entry
      real(wp), intent(out) :: result, abserr
      integer, intent(out) :: ier
      type(panel) :: whole
      type(progress) :: state
      type(extrapolation) :: best
      type(epsilon_table) :: table
      real(wp) :: goal
      integer :: next

      whole = apply_rule(f, a, b)
      call add(parts, [a, b], whole)
      result = whole%integral
      abserr = whole%error
      goal = tolerance(result)
      ier = success
      if (abserr > goal .and. abserr <= 2*rounding_floor*whole%magnitude) ier = roundoff
      if (size(parts%ranking) == 1) ier = out_of_intervals
      if (ier /= success .or. abserr == 0 .or. (abserr <= goal .and. whole%resolved)) return

      ! 3/8 lies safely between the widths of halves and quarters, and so on at every level.
      state = progress(result, abserr, abserr, fine_width=0.375_wp*abs(b - a))
      call append(table, state%total)
      next = 1
      do
         call bisect(f, parts, next, state, ier)
         if (state%error <= tolerance(state%total)) then
            best = extrapolation()  ! the plain sum is good enough
            exit
         end if
         if (ier /= success) exit

         next = parts%ranking(1)
         if (parts%n == 2) then
            call append(table, state%total)
            goal = tolerance(state%total)
            state%coarse_error = state%error
            cycle
         end if
         if (table%terms == 1) cycle  ! the table broke down, which leaves plain bisection

         if (width(parts, next) <= state%fine_width) state%levelling = .true.
         if (.not. state%levelling) cycle
         if (state%coarse_error > goal .and. .not. levelling_failed(state)) then
            next = worst_wider_than(parts, state%fine_width)
            if (next > 0) cycle
         end if

         call end_level(state, table, best, ier)
         if (best%age == 0) then
            goal = tolerance(best%limit)
            if (best%error <= goal) exit
         end if
         if (ier /= success) exit
         next = parts%ranking(1)
      end do

      result = sum(parts%integral(:parts%n))
      abserr = state%error
      if (best%error < huge(abserr)) call prefer_limit(best, state, whole, result, abserr, ier)

   contains

      pure real(wp) function tolerance(integral)
         real(wp), intent(in) :: integral

         tolerance = max(epsabs, epsrel*abs(integral))
      end function tolerance

   end subroutine integrate

   !> Halve subinterval i, and say whether there is a reason to give up.
   recursive subroutine bisect(f, parts, i, state, ier)
      procedure(integrand) :: f
      type(partition), intent(inout) :: parts
      integer, intent(in) :: i
      type(progress), intent(inout) :: state
      integer, intent(out) :: ier
      type(panel) :: half(2)
      real(wp) :: cut(3), old_integral, old_error, integral, error
      integer :: worse, better

      cut = [parts%lower(i), (parts%lower(i) + parts%upper(i))/2, parts%upper(i)]
      half(1) = apply_rule(f, cut(1), cut(2))
      half(2) = apply_rule(f, cut(2), cut(3))
      old_integral = parts%integral(i)
      old_error = parts%error(i)
      integral = sum(half%integral)
      error = sum(half%error)

      worse = merge(2, 1, half(2)%error > half(1)%error)
      better = 3 - worse
      call replace(parts, i, cut(worse:worse + 1), half(worse))
      call add(parts, cut(better:better + 1), half(better))

      state%total = state%total + integral - old_integral
      state%error = state%error + error - old_error
      state%coarse_error = state%coarse_error - old_error
      if (width(parts, i) > state%fine_width) state%coarse_error = state%coarse_error + error

      if (all(half%resolved)) then
         if (abs(integral - old_integral) <= 1.0e-5_wp*abs(integral) &
             .and. error >= 0.99_wp*old_error) then
            state%stalls = state%stalls + 1
            if (state%levelling) state%levelling_stalls = state%levelling_stalls + 1
         end if
         if (parts%n > 10 .and. error > old_error) state%setbacks = state%setbacks + 1
      end if

      if (too_narrow(cut(1), cut(3))) then
         ier = bad_integrand
      else if (parts%n == size(parts%ranking)) then
         ier = out_of_intervals
      else if (state%stalls >= 10 .or. state%setbacks >= 20) then
         ier = roundoff
      else
         ier = success
      end if
   end subroutine bisect

   !> Whether rounding keeps the coarse subintervals from meeting the tolerance.
   pure logical function levelling_failed(state)
      type(progress), intent(in) :: state

      levelling_failed = state%levelling_stalls >= 5
   end function levelling_failed

   !> Extrapolate with this level's sum, and open the next level.
   pure subroutine end_level(state, table, best, ier)
      type(progress), intent(inout) :: state
      type(epsilon_table), intent(inout) :: table
      type(extrapolation), intent(inout) :: best
      integer, intent(out) :: ier
      real(wp) :: limit, error

      call append(table, state%total)
      call extrapolate(table, limit, error)
      best%age = best%age + 1
      ier = success
      if (best%age > 5 .and. best%error < 1.0e-3_wp*state%error) ier = no_convergence
      if (error < best%error) best = extrapolation(limit, error, state%coarse_error)

      state%levelling = .false.
      state%fine_width = state%fine_width/2
      state%coarse_error = state%error
   end subroutine end_level

   !> Replace the plain sum by the extrapolated value, unless the run was in trouble and the sum is
   !> the more accurate. A limit that is unlike the sum points to divergence.
   pure subroutine prefer_limit(best, state, whole, result, abserr, ier)
      type(extrapolation), intent(in) :: best
      type(progress), intent(in) :: state
      type(panel), intent(in) :: whole           !< the rule on the whole range
      real(wp), intent(inout) :: result, abserr  !< the plain sum's on entry
      integer, intent(inout) :: ier
      real(wp) :: error, ratio
      logical :: changes_sign

      error = best%error
      if (levelling_failed(state)) then
         error = error + best%coarse_error
         if (ier == success) ier = roundoff
      end if
      if (ier /= success) then
         if (best%limit == 0 .or. state%total == 0) then
            if (error > state%error) return
         else if (error/abs(best%limit) > state%error/abs(state%total)) then
            return
         end if
      end if
      result = best%limit
      abserr = error

      ! An integral that nearly cancels gives no scale to compare with.
      changes_sign = abs(whole%integral) < (1 - rounding_floor)*whole%magnitude
      if (changes_sign .and. max(abs(result), abs(state%total)) <= whole%magnitude/100) return
      if (state%total == 0) then
         if (ier == success) ier = divergent
         return
      end if
      ratio = result/state%total
      if (ratio < 0.01_wp .or. ratio > 100 .or. state%error > abs(state%total)) ier = divergent
   end subroutine prefer_limit

end module adaptive_quadrature
