!> A sparse triangular L for which L P L^T is close to the identity. Faces count from 0.
!>
!> Each row takes out of a face's potential what that of a few larger faces foretells. So the two
!> sides of a narrow gap or a thin sheet, which P can hardly tell apart, are separated.
module partners
   use, intrinsic :: iso_fortran_env, only: real32, int64
   use kinds, only: wp
   use pairs, only: strip
   use face_sums, only: place
   implicit none (type, external)
   private
   public :: find_partners, partner_product

   integer, parameter :: candidates = 8

contains

   pure subroutine find_partners(matrix, faces, areas, columns, values)
      real(real32), intent(in), contiguous :: matrix(:)
      integer, intent(in) :: faces(0:)  !! those of the matrix that are in use, in rising order
      real(wp), intent(in), contiguous :: areas(0:)
      integer, intent(out) :: columns(:, 0:)  !! the face itself, then partners or repeats of it
      real(wp), intent(out) :: values(:, 0:)
      real(real32), allocatable :: likeness(:, :), least(:), scale(:), row(:), excess(:)
      integer, allocatable :: best(:, :)
      integer(int64) :: start
      integer :: n, s, t, low, high, small, large, k

      n = size(faces)
      allocate (likeness(candidates, 0:n - 1), least(0:n - 1), scale(0:n - 1), source=0.0_real32)
      allocate (best(0:candidates, 0:n - 1), row(0:n - 1), excess(0:n - 1))
      do s = 0, n - 1
         best(:, s) = s
         scale(s) = 1/sqrt(entry(s, s))
         start = place(faces(s) + 1, 1)
         do t = 0, s - 1
            row(t) = matrix(start + faces(t))
         end do
         ! The latest faces lie nearest, and leave little for the others to displace.
         do high = s - 1, 0, -strip
            low = max(high - strip + 1, 0)
            excess(low:high) = merge(row(low:high)*scale(s) - least(low:high), &
                                     row(low:high)*scale(low:high) - least(s), &
                                     areas(low:high) < areas(s))
            if (count(excess(low:high) > 0) == 0) cycle
            do t = high, low, -1
               if (excess(t) <= 0) cycle
               small = merge(t, s, areas(t) < areas(s))
               large = s + t - small
               if (row(t)*scale(large) <= least(small)) cycle
               k = minloc(likeness(:, small), 1)
               likeness(k, small) = row(t)*scale(large)
               best(k, small) = large
               least(small) = minval(likeness(:, small))
            end do
         end do
      end do
      do s = 0, n - 1
         call regress(best(:, s), columns(:, s), values(:, s))
      end do

   contains

      pure real(real32) function entry(i, j)
         integer, intent(in) :: i, j

         entry = matrix(place(faces(i) + 1, faces(j) + 1))
      end function entry

      !> Takes in turn the candidate that explains most of what is left of the face's potential.
      pure subroutine regress(list, chosen, weights)
         integer, intent(in) :: list(0:candidates)
         integer, intent(out) :: chosen(:)
         real(wp), intent(out) :: weights(:)
         real(wp), dimension(0:candidates) :: own, shared, gain
         real(wp) :: l(0:candidates, size(chosen))
         integer :: picked(size(chosen)), i, j, count

         do i = 0, candidates
            ! The margin keeps rounding from making a pair of twins singular.
            own(i) = entry(list(i), list(i))*(1 + 1.0e-6_wp)
            shared(i) = merge(0.0_real32, entry(list(i), list(0)), list(i) == list(0))
         end do
         chosen = list(0)
         count = 1
         do while (count < size(chosen))
            gain = merge(shared**2/max(own, tiny(own)), 0.0_wp, list /= list(0) .and. own > 0)
            j = maxloc(gain, 1) - 1
            if (gain(j) <= 0 .or. gain(j) >= own(0)) exit
            count = count + 1
            picked(count) = j
            chosen(count) = list(j)
            do i = 0, candidates
               l(i, count) = entry(list(i), list(j)) - sum(l(i, 2:count - 1)*l(j, 2:count - 1))
            end do
            l(j, count) = own(j)
            l(:, count) = l(:, count)/sqrt(own(j))
            shared = shared - l(:, count)*l(0, count)
            own = own - l(:, count)**2
            own(j) = 0
         end do
         weights = 0
         weights(1) = 1/sqrt(own(0))
         picked(1) = 0
         do j = count, 2, -1
            weights(j) = -sum(l(picked(:count), j)*weights(:count))/l(picked(j), j)
         end do
      end subroutine regress
   end subroutine find_partners

   !> L x or L^T x. Either vector may be longer than L.
   pure subroutine partner_product(transposed, columns, values, x, y)
      logical, intent(in) :: transposed
      integer, intent(in), contiguous :: columns(:, 0:)
      real(wp), intent(in), contiguous :: values(:, 0:), x(0:)
      real(wp), intent(out), contiguous :: y(0:)
      integer :: s, k

      y = 0
      do s = 0, size(columns, 2) - 1
         do k = 1, size(columns, 1)
            if (transposed) then
               y(columns(k, s)) = y(columns(k, s)) + values(k, s)*x(s)
            else
               y(s) = y(s) + values(k, s)*x(columns(k, s))
            end if
         end do
      end do
   end subroutine partner_product
end module partners
