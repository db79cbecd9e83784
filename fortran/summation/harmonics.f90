!> Real solid harmonics S_n^m in Schmidt's norm, for `width` cases at a time, one to a lane.
!>
!> With them 1/|x - y| is the sum of S(y) S(x)/|x|**(2n + 1), and rotations are orthogonal.
!> Term n*n + n + m of an expansion goes with cos(m phi), or for a negative m with sin(|m| phi).
module harmonics
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: width, max_order, last_term, evaluate_harmonics, differentiate, shape_moments

   integer, parameter :: width = 16
   integer, parameter :: max_order = 30
   integer, parameter :: last_term = (max_order + 1)**2 - 1

contains

   pure subroutine evaluate_harmonics(order, x, y, z, s)
      integer, intent(in) :: order
      real(wp), intent(in) :: x(width), y(width), z(width)
      real(wp), intent(out) :: s(width, 0:(order + 1)**2 - 1)
      real(wp) :: r2(width), a, b
      integer :: n, m, at, below, under

      r2 = x*x + y*y + z*z
      s(:, 0) = 1
      if (order == 0) return
      s(:, 1) = y
      s(:, 2) = z
      s(:, 3) = x
      do n = 2, order
         at = n*n + n
         below = n*n - n
         under = (n - 2)*(n - 1)
         do m = 0, n - 2
            a = 1/sqrt(real(n*n - m*m, wp))
            b = a*sqrt(real((n - 1)**2 - m*m, wp))
            a = a*(2*n - 1)
            s(:, at + m) = a*z*s(:, below + m) - b*r2*s(:, under + m)
            s(:, at - m) = a*z*s(:, below - m) - b*r2*s(:, under - m)
         end do
         a = sqrt(real(2*n - 1, wp))
         b = a/sqrt(real(2*n, wp))
         s(:, at + n - 1) = a*z*s(:, below + n - 1)
         s(:, at - n + 1) = a*z*s(:, below - n + 1)
         s(:, at + n) = b*(x*s(:, below + n - 1) - y*s(:, below - n + 1))
         s(:, at - n) = b*(y*s(:, below + n - 1) + x*s(:, below - n + 1))
      end do
   end subroutine evaluate_harmonics

   !> Turns the integrals of S over a body into those of v . grad S, in place.
   pure subroutine differentiate(order, v, s)
      integer, intent(in) :: order
      real(wp), intent(in) :: v(width, 3)
      real(wp), intent(inout) :: s(width, 0:(order + 1)**2 - 1)  !! given below degree `order`
      real(wp), dimension(width) :: re, im
      real(wp) :: a
      integer :: n, m, below

      do n = order, 1, -1
         below = n*n - n
         do m = 0, n
            re = 0
            im = 0
            if (m < n) then
               a = sqrt(real(n*n - m*m, wp))
               re = a*v(:, 3)*s(:, below + m)
               im = a*v(:, 3)*s(:, below - m)
            end if
            if (m == 1) then
               a = sqrt(0.5_wp*n*(n + 1))
               re = re + a*v(:, 1)*s(:, below)
               im = im + a*v(:, 2)*s(:, below)
            else if (m > 1) then
               a = sqrt(0.25_wp*(n + m)*(n + m - 1))
               re = re + a*(v(:, 1)*s(:, below + m - 1) - v(:, 2)*s(:, below - m + 1))
               im = im + a*(v(:, 2)*s(:, below + m - 1) + v(:, 1)*s(:, below - m + 1))
            end if
            if (m < n - 1) then
               a = sqrt(merge(0.5_wp, 0.25_wp, m == 0)*(n - m)*(n - m - 1))
               re = re - a*(v(:, 1)*s(:, below + m + 1) + v(:, 2)*s(:, below - m - 1))
               im = im - a*(v(:, 1)*s(:, below - m - 1) - v(:, 2)*s(:, below + m + 1))
            end if
            s(:, n*n + n - m) = im
            s(:, n*n + n + m) = re
         end do
      end do
      s(:, 0) = 0
   end subroutine differentiate

   !> The integrals of S(stretch y) over a body, from a rule on its surface.
   !> S is homogeneous, so the divergence of y S is (n + 3) S.
   pure subroutine shape_moments(order, nodes, weights, stretch, moments)
      integer, intent(in) :: order
      real(wp), intent(in) :: nodes(:, :)
      real(wp), intent(in) :: weights(:)  !! y . dA
      real(wp), intent(in) :: stretch(3, 3)  !! transposed
      real(wp), intent(out) :: moments(0:(order + 1)**2 - 1)
      real(wp), allocatable :: s(:, :), total(:, :)
      real(wp) :: y(width, 3), w(width)
      integer :: first, l, i, n

      allocate (s(width, 0:(order + 1)**2 - 1), total(width, 0:(order + 1)**2 - 1))
      total = 0
      do first = 0, size(weights) - 1, width
         y = 0
         w = 0
         do l = 1, min(width, size(weights) - first)
            do i = 1, 3
               y(l, i) = sum(stretch(:, i)*nodes(:3, first + l))
            end do
            w(l) = weights(first + l)
         end do
         call evaluate_harmonics(order, y(:, 1), y(:, 2), y(:, 3), s)
         do i = 0, ubound(s, 2)
            total(:width, i) = total(:width, i) + w*s(:width, i)
         end do
      end do
      do n = 0, order
         do i = n*n, n*n + 2*n
            moments(i) = sum(total(:, i))/(n + 3)
         end do
      end do
   end subroutine shape_moments
end module harmonics
