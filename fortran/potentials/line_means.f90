!> Means of 1/R over straight lines, of which every potential is made.
module line_means
   use kinds, only: wp
   use vector_math, only: log_ratio
   implicit none (type, external)
   private
   public :: most_lines, mean_over_lines, less_monopole

   integer, parameter :: most_lines = 64  !! in one call

   !> Lines, as a point sees them. Along each, v runs from 0 to 1.
   type, public :: lines
      real(wp) :: start(most_lines)  !! how far its start lies beyond the point's foot on it
      real(wp) :: length(most_lines)  !! may be zero
      real(wp) :: across2(most_lines)  !! the square of the point's distance from that foot
      real(wp) :: r0(most_lines), r1(most_lines)  !! the distances to its ends
      real(wp) :: mean(most_lines)  !! of 1/R
      real(wp) :: bend(most_lines)  !! mean - 2/(r0 + r1)
      real(wp) :: moment(most_lines)  !! the mean of (v - 1/2)/R
   end type lines

contains

   !> Fills in the rest from start, length and across2.
   !>
   !> With s = length/(r0 + r1), the integral of 1/R is 2 atanh(s). Its moment is proportional to
   !> atanh(s) - s, which a series gives without cancellation where s is small.
   pure subroutine mean_over_lines(n, l)
      integer, intent(in) :: n
      type(lines), intent(inout) :: l

      real(wp), parameter :: small = 0.125_wp, c(0:8) = 1/real([3, 5, 7, 9, 11, 13, 15, 17, 19], wp)
      real(wp), dimension(most_lines) :: inverse, s, tail, num, den, excess, logarithm
      real(wp) :: u, u2, t0, t1, far0, far1, largest
      integer :: i

      do i = 1, n
         l%r0(i) = sqrt(l%start(i)**2 + l%across2(i))
         l%r1(i) = sqrt((l%start(i) + l%length(i))**2 + l%across2(i))
         inverse(i) = 1/(l%r0(i) + l%r1(i) + 1.0e-150_wp)
         s(i) = l%length(i)*inverse(i)
         u = s(i)**2
         u2 = u*u
         tail(i) = (c(0) + c(1)*u) + u2*(c(2) + c(3)*u) &
                   + u2*u2*((c(4) + c(5)*u) + u2*(c(6) + c(7)*u + c(8)*u2))
      end do
      largest = 0
      do i = 1, n
         largest = max(largest, s(i))
      end do
      if (largest > small) then
         do i = 1, n
            t0 = l%start(i)
            t1 = t0 + l%length(i)
            far0 = l%r0(i) + abs(t0) + 1.0e-150_wp
            far1 = l%r1(i) + abs(t1) + 1.0e-150_wp
            num(i) = l%r0(i) + l%r1(i) + l%length(i) + 1.0e-150_wp
            ! r0 + r1 - length. The floor acts only on the line itself, where its weight is nil.
            den(i) = max(merge(far0, l%across2(i)/far0, t0 > 0) &
                         + merge(far1, l%across2(i)/far1, t1 < 0), 1.0e-36_wp*num(i))
            excess(i) = 2*l%length(i)
         end do
         call log_ratio(n, num, den, excess, logarithm)
         do i = 1, n
            tail(i) = merge((logarithm(i)/2 - s(i))/max(s(i), small)**3, tail(i), s(i) > small)
         end do
      end if
      do i = 1, n
         u = s(i)*tail(i)*inverse(i)
         l%bend(i) = 2*s(i)*u
         l%mean(i) = 2*inverse(i) + l%bend(i)
         l%moment(i) = -(2*l%start(i) + l%length(i))*inverse(i)*u
      end do
   end subroutine mean_over_lines

   !> Takes 1/distance out of each mean, without cancellation.
   !>
   !> Far from a body that part is nearly all of each mean, and it sums to zero.
   pure subroutine less_monopole(n, distance, nearer0, nearer1, l)
      integer, intent(in) :: n
      real(wp), intent(in) :: distance
      real(wp), intent(in) :: nearer0(n), nearer1(n)  !! distance**2 - r0**2, and the same for r1
      type(lines), intent(inout) :: l
      integer :: i

      do i = 1, n
         l%mean(i) = (nearer0(i)/(distance + l%r0(i)) + nearer1(i)/(distance + l%r1(i))) &
                     /(distance*(l%r0(i) + l%r1(i))) + l%bend(i)
      end do
   end subroutine less_monopole
end module line_means
