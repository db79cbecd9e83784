!> Real solid harmonics S_n^m in Schmidt's norm, for `width` cases at a time, one to a lane.
!>
!> With them 1/|x - y| is the sum of S(y) S(x)/|x|**(2n + 1), and rotations are orthogonal.
!> Term n*n + n + m of an expansion goes with cos(m phi), or for a negative m with sin(|m| phi).
module harmonics
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: width, max_order, last_term, tabulate_recurrence
   public :: add_harmonics, differentiate, shape_moments

   integer, parameter :: width = 16
   integer, parameter :: max_order = 30
   integer, parameter :: last_term = (max_order + 1)**2 - 1

   !> For (n, m): S_n = rising z S_(n-1) - falling r**2 S_(n-2). rising(m, m) leads from m - 1 to m.
   real(wp), dimension(0:max_order + 1, 0:max_order + 1) :: rising = 0, falling = 0

contains

   subroutine tabulate_recurrence()
      integer :: n, m

      do n = 1, max_order + 1
         do m = 0, n - 1
            rising(n, m) = (2*n - 1)/sqrt(real(n*n - m*m, wp))
            falling(n, m) = sqrt(real((n - 1)**2 - m*m, wp)/(n*n - m*m))
         end do
         rising(n, n) = merge(1.0_wp, sqrt(1 - 0.5_wp/n), n == 1)
      end do
   end subroutine tabulate_recurrence

   !> Adds weight S(x, y, z) to s.
   pure subroutine add_harmonics(order, x, y, z, weight, s)
      integer, intent(in) :: order
      real(wp), dimension(width), intent(in) :: x, y, z, weight
      real(wp), intent(inout) :: s(width, 0:(order + 1)**2 - 1)
      real(wp), dimension(width) :: r2, re, im, now, before
      real(wp) :: a, b, next
      integer :: n, m, l

      r2 = x*x + y*y + z*z
      re = weight
      im = 0
      do m = 0, order
         now = 1
         before = 0
         do n = m, order
            call add_product(re, now, s(:, n*n + n + m))
            call add_product(im, now, s(:, n*n + n - m))
            a = rising(n + 1, m)
            b = falling(n + 1, m)
            !GCC$ unroll 1
            do l = 1, width
               next = a*z(l)*now(l) - b*r2(l)*before(l)
               before(l) = now(l)
               now(l) = next
            end do
         end do
         now = rising(m + 1, m + 1)*(x*re - y*im)
         im = rising(m + 1, m + 1)*(y*re + x*im)
         re = now
      end do
   end subroutine add_harmonics

   pure subroutine add_product(a, b, total)
      real(wp), intent(in) :: a(width), b(width)
      real(wp), intent(inout) :: total(width)
      integer :: l

      ! Unrolled first, this loop would be left scalar.
      !GCC$ unroll 1
      do l = 1, width
         total(l) = total(l) + a(l)*b(l)
      end do
   end subroutine add_product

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
      real(wp), allocatable :: total(:, :)
      real(wp) :: y(width, 3), w(width)
      integer :: first, l, i, n

      allocate (total(width, 0:(order + 1)**2 - 1))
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
         call add_harmonics(order, y(:, 1), y(:, 2), y(:, 3), w, total)
      end do
      do n = 0, order
         do i = n*n, n*n + 2*n
            moments(i) = sum(total(:, i))/(n + 3)
         end do
      end do
   end subroutine shape_moments
end module harmonics
