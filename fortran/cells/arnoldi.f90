!> One step of GMRES.
module arnoldi
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: extend_basis

contains

   pure real(wp) function dot(a, b)
      real(wp), intent(in), contiguous :: a(:), b(:)
      integer, parameter :: ways = 8  !! separate sums, which the compiler may not introduce
      real(wp) :: partial(ways)
      integer :: i, whole

      whole = size(a)/ways*ways
      partial = 0
      do i = 0, whole - 1, ways
         partial = partial + a(i + 1:i + ways)*b(i + 1:i + ways)
      end do
      dot = sum(partial) + sum(a(whole + 1:)*b(whole + 1:))
   end function dot

   !> Takes in w, the product with the k-th vector of the basis.
   pure subroutine extend_basis(k, w, basis, r, turns, right, weights)
      integer, intent(in) :: k
      real(wp), intent(inout), contiguous :: w(:), basis(:, :)
      real(wp), intent(inout) :: r(:, :), turns(:, :)  !! the triangle, and the rotations to it
      real(wp), intent(inout) :: right(:)  !! turned likewise; entry k + 1 becomes the residual
      real(wp), intent(out) :: weights(:)  !! of the first k vectors in the solution
      real(wp) :: length
      integer :: pass, j

      r(:k, k) = 0
      do pass = 1, 2
         do j = 1, k
            weights(j) = dot(basis(:, j), w)
         end do
         do j = 1, k
            w = w - weights(j)*basis(:, j)
         end do
         r(:k, k) = r(:k, k) + weights(:k)
      end do
      length = sqrt(dot(w, w))
      basis(:, k + 1) = w*(1/max(length, tiny(length)))
      do j = 1, k - 1
         r(j:j + 1, k) = turns(j, 1)*r(j:j + 1, k) + turns(j, 2)*[r(j + 1, k), -r(j, k)]
      end do
      turns(k, :) = [r(k, k), length]
      r(k, k) = hypot(r(k, k), length)
      turns(k, :) = turns(k, :)/r(k, k)
      right(k:k + 1) = right(k)*[turns(k, 1), -turns(k, 2)]
      weights(:k) = right(:k)
      do j = k, 1, -1
         weights(j) = weights(j)/r(j, j)
         weights(:j - 1) = weights(:j - 1) - weights(j)*r(:j - 1, j)
      end do
   end subroutine extend_basis
end module arnoldi
