!> The gradient right beside a face across which H jumps, where its integrand cancels without
!> bound. The field of either side is analytic up to the face, so it is extrapolated from a few
!> points on the normal.
module near_faces
   use kinds, only: wp
   use pairs, only: batch, pair_batch
   use grouping, only: pad_lanes
   implicit none (type, external)
   private
   public :: face_view, first_step, extrapolate

   !> Over the distance to the nearest singularity. Point k is k**2 steps from the face.
   real(wp), parameter :: first_step = 1.5e-3_wp
   integer, parameter :: points = 8

   type :: face_view
      real(wp) :: normal(batch, 3)
      real(wp) :: height(batch)  !! of the point over the face; exactly 0 on it
      real(wp) :: step(batch, 2)  !! above and below the face; at most 0 if there is none
   end type face_view

   abstract interface
      subroutine gradient_routine(p, closed, res)
         import :: wp, batch, pair_batch
         implicit none (type, external)
         type(pair_batch), intent(inout) :: p
         logical, intent(in) :: closed
         real(wp), intent(out) :: res(batch, 9)
      end subroutine gradient_routine
   end interface

contains

   !> Replaces `res` in the lanes that are within a step of the face.
   subroutine extrapolate(p, closed, face, gradient, res)
      type(pair_batch), intent(in) :: p
      logical, intent(in) :: closed
      type(face_view), intent(in) :: face
      procedure(gradient_routine) :: gradient
      real(wp), intent(inout) :: res(batch, 9)
      type(pair_batch), allocatable :: moved
      real(wp), allocatable :: values(:, :)
      real(wp) :: step(batch), weight
      integer :: lane(batch), count, side, i, j, k, l

      do side = 1, 2
         count = 0
         do l = 1, p%n
            if ((3 - 2*side)*face%height(l) < 0) cycle
            if (abs(face%height(l)) >= face%step(l, side)) cycle
            count = count + 1
            lane(count) = l
            if (side == 1 .or. face%height(l) /= 0) res(l, :) = 0
         end do
         if (count == 0) cycle
         if (.not. allocated(moved)) allocate (moved, values(batch, 9))
         call pad_lanes(count, lane, moved%n)
         moved%want = p%want
         do i = 1, moved%n
            l = lane(i)
            moved%shape(i, :) = p%shape(l, :)
            moved%rounding(i, :) = p%rounding(l, :)
            moved%ell(i) = p%ell(l)
            step(i) = (3 - 2*side)*max(face%step(l, side), &
                                       4*sum(abs(face%normal(l, :))*p%rounding(l, :)))
         end do
         do k = 1, points
            do i = 1, moved%n
               l = lane(i)
               weight = k*k*step(i) - face%height(l)
               moved%x(i) = p%x(l) + weight*face%normal(l, 1)
               moved%y(i) = p%y(l) + weight*face%normal(l, 2)
               moved%z(i) = p%z(l) + weight*face%normal(l, 3)
            end do
            call gradient(moved, closed, values)
            do i = 1, count
               l = lane(i)
               weight = merge(0.5_wp, 1.0_wp, face%height(l) == 0)
               do j = 1, points
                  if (j /= k) weight = weight*(face%height(l)/step(i) - j*j)/(k*k - j*j)
               end do
               res(l, :) = res(l, :) + weight*values(i, :)
            end do
         end do
      end do
   end subroutine extrapolate
end module near_faces
