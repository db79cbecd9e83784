!> A smooth field within a block, from its means over the cells.
module recovery
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: interpolate

   integer, parameter :: sine = -1  !! in place of a power: the element of volume has that factor

contains

   !> By the polynomial along each coordinate that has the means of the nearest cells.
   pure subroutine interpolate(degree, powers, a, b, c, means, points, values)
      integer, intent(in) :: degree  !! 1 or 2
      integer, intent(in) :: powers(3)  !! of each coordinate, in the element of volume
      real(wp), intent(in) :: a(0:), b(0:), c(0:)  !! the cuts
      real(wp), intent(in), contiguous :: means(:, :, :, :)  !! (values, c, b, a)
      real(wp), intent(in) :: points(:, :)
      real(wp), intent(out), contiguous :: values(:, :)
      real(wp) :: w(3, 3)
      integer :: before(3), counts(3), point, i, j, k

      counts = min([size(a), size(b), size(c)] - 1, degree + 1)
      values = 0
      do point = 1, size(points, 2)
         call stencil(a, powers(1), counts(1), points(1, point), before(1), w(:, 1))
         call stencil(b, powers(2), counts(2), points(2, point), before(2), w(:, 2))
         call stencil(c, powers(3), counts(3), points(3, point), before(3), w(:, 3))
         do i = 1, counts(1)
            do j = 1, counts(2)
               do k = 1, counts(3)
                  values(:, point) = values(:, point) + w(i, 1)*w(j, 2)*w(k, 3) &
                                     *means(:, before(3) + k, before(2) + j, before(1) + i)
               end do
            end do
         end do
      end do
   end subroutine interpolate

   !> The number of cells before the n that lie about x, and the weights of those.
   pure subroutine stencil(cuts, power, n, x, before, weights)
      real(wp), intent(in) :: cuts(0:), x
      integer, intent(in) :: power, n
      integer, intent(out) :: before
      real(wp), intent(out) :: weights(3)
      real(wp), parameter :: nodes(3) = 0.5_wp + sqrt(0.15_wp)*[-1, 0, 1]
      real(wp) :: first(3), second(3), at(3), mass(3)
      integer :: last, k

      last = size(cuts) - 1
      before = 0
      weights = 1
      if (n == 1) return
      if (n == 3) before = count(cuts(2:last - 2) < x)
      if (n == 2) before = count(cuts(1:last - 2) + cuts(2:last - 1) < 2*x)
      do k = 1, n
         at = cuts(before + k - 1) + (cuts(before + k) - cuts(before + k - 1))*nodes
         if (power == sine) then
            mass = [5, 8, 5]*sin(at)
         else
            mass = [5, 8, 5]*at**power
         end if
         first(k) = sum(mass*(at - x))/sum(mass)
         second(k) = sum(mass*(at - x)**2)/sum(mass)
      end do
      if (n == 2) then
         weights(:2) = [first(2), -first(1)]
      else
         weights = first([2, 3, 1])*second([3, 1, 2]) - first([3, 1, 2])*second([2, 3, 1])
      end if
      weights(:n) = weights(:n)/sum(weights(:n))
   end subroutine stencil
end module recovery
