!> Where points lie relative to a rectangle that is swept about z.
module ring_view
   use kinds, only: wp, pi
   use pairs, only: batch, max_values, pair_batch, want_gradient
   use segment_shape, only: r1, r2, dr, z0, dz, theta0, half, slack
   use grouping, only: lane_groups
   use extrusion, only: z_range, view_along_z
   use polar, only: polar_view, view_circle, view_sector
   use azimuth, only: quadrature, turn_vectors
   use section_jets, only: section_work, along, u1, u2, za, zb, inner, width, height, ell
   use near_faces, only: face_view, first_step
   implicit none (type, external)
   private
   public :: sweep_work, view_ring, view_face, axis_mean, turn_out, source_at

   integer, parameter :: source_at = max_values - 2  !! the first of the shape's columns that hold M

   type :: sweep_work
      type(polar_view) :: view
      real(wp) :: site(batch, ell)  !! each lane's section, in the point's own meridian
      !> Of the point's surroundings, within the range of each coordinate. A range of no length
      !> has 1/2, as each limit has.
      real(wp), dimension(batch) :: in_r, in_theta, in_z
      integer :: n, columns  !! of the result
      logical :: opposite(batch)  !! integrate over the rest of the circle
      ! The rest is work space.
      type(quadrature) :: q
      type(section_work) :: section
      type(lane_groups) :: groups
      real(wp) :: values(batch, 9), looped(batch)
   end type sweep_work

contains

   !> Places the points relative to their tiles, and sets `inside`.
   pure subroutine view_ring(p, closed, work)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      type(sweep_work), intent(inout) :: work
      type(z_range) :: ends
      real(wp) :: gap, outside
      integer :: i, n

      n = p%n
      work%n = n
      work%opposite(:n) = .false.
      work%columns = merge(9, 3, p%want == want_gradient)
      call view_along_z(n, p%shape(:, z0), p%shape(:, dz), p%z, p%rounding(:, 3), ends)
      if (closed) then
         call view_circle(p, work%view)
         work%in_theta(:n) = 1
      else
         call view_sector(p, p%shape(:, theta0), p%shape(:, half), p%shape(:, slack), work%view)
         work%in_theta(:n) = merge(work%view%half(:n)*(1/pi), work%view%share(:n), &
                                   work%view%rho(:n) == 0)
      end if
      associate (s => work%site, rho => work%view%rho)
         do i = 1, n
            s(i, along) = rho(i)
            gap = p%shape(i, r1) - rho(i)
            s(i, u1) = merge(0.0_wp, gap, abs(gap) <= p%rounding(i, 1))
            gap = p%shape(i, r2) - rho(i)
            s(i, u2) = merge(0.0_wp, gap, abs(gap) <= p%rounding(i, 1))
            s(i, za) = ends%a(i)
            s(i, zb) = ends%b(i)
            s(i, inner) = p%shape(i, r1)
            s(i, width) = p%shape(i, dr)
            s(i, height) = p%shape(i, dz)
            s(i, ell) = p%ell(i)
            work%in_z(i) = ends%level(i)
            ! The axis of a solid cylinder or pie slice is no face.
            outside = max(-s(i, u2), merge(-1.0_wp, s(i, u1), s(i, inner) == 0))
            work%in_r(i) = merge(0.5_wp, 0.0_wp, outside <= 0) + merge(0.5_wp, 0.0_wp, outside < 0)
            p%inside(i) = work%in_r(i)*work%in_theta(i)*work%in_z(i)
         end do
      end associate
   end subroutine view_ring

   !> The mean radial direction round a point on the axis, in that point's frame.
   pure function axis_mean(work, i) result(mean)
      type(sweep_work), intent(in) :: work
      integer, intent(in) :: i
      real(wp) :: mean(2)

      mean = 0
      if (work%view%closed) return
      mean = [cos(work%view%centre(i)), sin(work%view%centre(i))] &
             *sin(work%view%half(i))/work%view%half(i)
   end function axis_mean

   !> From the point's frame to the local one.
   pure subroutine turn_out(work, res)
      type(sweep_work), intent(in) :: work
      real(wp), intent(inout) :: res(batch, 9)

      call turn_vectors(work%n, work%columns, work%view%cos_phi, work%view%sin_phi, 1.0_wp, res)
   end subroutine turn_out

   !> The nearest face across which the integral jumps: a flat one where `flat`, else a curved one.
   pure subroutine view_face(work, used, flat, face)
      type(sweep_work), intent(in) :: work
      logical, intent(in) :: used(batch), flat(batch)
      type(face_view), intent(out) :: face
      real(wp) :: s(ell), room
      logical :: outer
      integer :: i

      do i = 1, work%n
         s = work%site(i, :)
         outer = s(inner) == 0 .or. abs(s(u2)) <= abs(s(u1))
         if (flat(i)) then
            room = min(-s(u1), s(u2))
            outer = abs(s(zb)) <= abs(s(za))
            face%height(i) = merge(-s(zb), s(za), outer)
            face%normal(i, :) = [0, 0, merge(1, -1, outer)]
         else
            room = min(-s(za), s(zb), s(along))
            face%height(i) = merge(-s(u2), s(u1), outer)
            face%normal(i, :) = merge(1, -1, outer) &
                                *[work%view%cos_phi(i), work%view%sin_phi(i), 0.0_wp]
         end if
         if (.not. work%view%closed) then
            room = min(room, 2*s(along)*min(abs(work%view%s1(i)), abs(work%view%s2(i))))
         end if
         if (work%in_theta(i) < 1 .or. .not. used(i)) room = 0
         face%step(i, :) = first_step*room
         if (s(width) > 0 .and. .not. flat(i)) face%step(i, 2) = min(first_step*room, s(width)/80)
      end do
   end subroutine view_face
end module ring_view
