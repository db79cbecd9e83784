!> The field of a rectangle that is swept about z and carries a current or a magnetization.
!>
!> With P the potential of section_jets and f the azimuthal direction, 4 pi H is the integral over
!> the angle of grad P x f for a current, of grad P_p for radial M, and of grad P_w for azimuthal M.
!> A result has 3 columns for H, or 9 for dH_i/dx_j at i + 3 (j - 1).
module section_sweep
   use kinds, only: wp, pi
   use pairs, only: batch, pair_batch, want_gradient
   use segment_shape, only: r1, r2, dr, z0, dz, theta0, half, slack
   use node_counts, only: add_logarithm
   use grouping, only: lane_groups, group_lanes, next_group
   use extrusion, only: z_range, view_along_z
   use polar, only: polar_view, view_circle, view_sector
   use arcs, only: squared_depth
   use azimuth, only: quadrature, begin, next_panels, next_nodes, spread, add_nodes, totals, &
                      turn_vectors
   use section_jets, only: section_work, turn_section, choose_rules, set_jet, set_loops, &
                           along, u1, u2, za, zb, inner, width, height, ell, normal, as_loops
   use near_faces, only: face_view, first_step
   implicit none (type, external)
   private
   public :: sweep_work, view_ring, add_swept, add_azimuthal, view_face, turn_out
   public :: current, radial, source_at

   integer, parameter :: current = 1, radial = 2, azimuthal = 3
   integer, parameter :: source_at = 10  !! the first of three columns of the shape that hold M
   !> Beyond so many outer radii, a closed ring is taken as loops.
   real(wp), parameter :: remote = 5

   type :: sweep_work
      type(polar_view) :: view
      real(wp) :: site(batch, ell)  !! each lane's section, in the point's own meridian
      !> Of the point's surroundings, within the range of each coordinate. A range of no length
      !> has 1/2, as each limit has.
      real(wp), dimension(batch) :: in_r, in_theta, in_z
      integer :: columns
      integer, private :: n
      type(quadrature), private :: q
      type(section_work), private :: section
      type(lane_groups), private :: groups
      real(wp), private :: values(batch, 9), looped(batch)
      logical, private :: opposite(batch)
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

   !> Adds `strength` times the field of a unit current, or of a radial M times the section's area.
   subroutine add_swept(source, strength, work, res)
      integer, intent(in) :: source
      real(wp), intent(in) :: strength(batch)
      type(sweep_work), intent(inout) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp), parameter :: endless = 2.0_wp**30
      real(wp) :: factor(batch), kept(batch, za:height), reach
      logical :: long(batch)
      integer :: n, i, side

      n = work%n
      work%opposite(:n) = .false.
      associate (s => work%site)
         long(:n) = work%view%closed
         if (work%view%closed) then
            long(:n) = min(-s(:n, za), s(:n, zb)) &
                       > max(remote*(s(:n, inner) + s(:n, width)), 2*s(:n, along))
         end if
         factor(:n) = merge(0.0_wp, strength(:n), long(:n))
         call integrate(source, factor, work, res)
         if (.not. any(long(:n))) return
         ! Far from both ends of a tube, little but the field of an endless one is left. So the
         ! tube is that one less the two halves that continue it.
         kept(:n, :) = s(:n, za:height)
         do side = za, zb
            factor(:n) = 0
            do i = 1, n
               if (.not. long(i)) cycle
               reach = endless*kept(i, side)
               s(i, za:zb) = [min(kept(i, side), reach), max(kept(i, side), reach)]
               s(i, height) = s(i, zb) - s(i, za)
               factor(i) = -strength(i)*s(i, height)/kept(i, height)
            end do
            call integrate(source, factor, work, res)
         end do
         s(:n, za:height) = kept(:n, :)
      end associate
      do i = 1, n
         if (long(i)) call add_endless(source, strength(i), work, i, res)
      end do
   end subroutine add_swept

   pure subroutine add_endless(source, strength, work, i, res)
      integer, intent(in) :: source, i
      real(wp), intent(in) :: strength
      type(sweep_work), intent(in) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp) :: s(ell), within, outward

      s = work%site(i, :)
      within = 0
      outward = 0.5_wp + merge(0.0_wp, sign(0.5_wp, s(u2)), s(u2) == 0)
      if (s(width) > 0) then
         within = strength*work%in_r(i)/(s(width)*s(height))
         outward = merge(1.0_wp, max(s(u2)/s(width), 0.0_wp), s(u1) >= 0)
      end if
      if (work%columns == 9) then
         if (source == current) res(i, 3) = res(i, 3) - merge(within, 0.0_wp, s(along) > 0)
      else if (source == current) then
         res(i, 3) = res(i, 3) + strength*outward/s(height)
      else if (s(along) > 0) then
         res(i, 1) = res(i, 1) - within
      end if
   end subroutine add_endless

   !> Adds the field of an azimuthal M, times the section's area, in a ring that is not closed.
   !> Its charges are on the two ends, which the rest of the circle shares with opposite signs.
   subroutine add_azimuthal(strength, work, res)
      real(wp), intent(in) :: strength(batch)
      type(sweep_work), intent(inout) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp) :: factor(batch), distance2, span
      integer :: i, n

      n = work%n
      associate (s => work%section%s, view => work%view)
         call view_end(work, view%s1, view%c1)
         do i = 1, n
            distance2 = max(s(i, u1), -s(i, u2), 0.0_wp)**2 + s(i, normal)**2 &
                        + max(s(i, za), -s(i, zb), 0.0_wp)**2
            span = 2*min(view%half(i), pi - view%half(i))*(s(i, inner) + s(i, width))
            ! Farther off the two ends cancel, and the dipoles between them are summed instead.
            factor(i) = merge(strength(i), 0.0_wp, distance2 < (3*span)**2)
         end do
         call add_end(view%s1, view%c1, factor, work, res)
         call add_end(view%s2, view%c2, -factor, work, res)
         work%opposite(:n) = view%half(:n) > pi/2
      end associate
      factor(:n) = merge(-1, 1, work%opposite(:n))*(strength(:n) - factor(:n))
      call integrate(azimuthal, factor, work, res)
   end subroutine add_azimuthal

   pure subroutine view_end(work, s, c)
      type(sweep_work), intent(inout) :: work
      real(wp), intent(in) :: s(batch), c(batch)  !! sine and cosine of half the end's angle

      associate (n => work%n, q => work%q)
         work%section%s(:n, :ell) = work%site(:n, :)
         q%sine(:n) = -2*s(:n)*c(:n)
         q%versine(:n) = 2*s(:n)**2
         call turn_section(n, q%sine, q%versine, work%section%s)
      end associate
   end subroutine view_end

   !> Adds the field of a charge of minus `factor` on one end.
   subroutine add_end(s, c, factor, work, res)
      real(wp), intent(in) :: s(batch), c(batch), factor(batch)
      type(sweep_work), intent(inout) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp), dimension(batch) :: sine, versine
      integer :: key(batch), n, j

      call view_end(work, s, c)
      work%looped(:work%n) = 0
      call choose_rules(work%n, work%section%s, work%looped, key)
      where (factor(:work%n) == 0) key(:work%n) = 0
      call group_lanes(work%n, key, work%groups)
      associate (lane => work%groups%lane, jet => work%section%jet, values => work%values)
         do while (next_group(work%groups))
            n = work%groups%n
            work%section%s(:n, :ell) = work%site(lane(:n), :)
            sine(:n) = work%q%sine(lane(:n))
            versine(:n) = work%q%versine(lane(:n))
            call turn_section(n, sine, versine, work%section%s)
            call set_jet(n, work%groups%key, merge(1, 2, work%columns == 3), .false., .false., &
                         work%section)
            if (work%columns == 3) then
               values(:n, :3) = jet(:n, [1, 3, 2])
            else
               values(:n, :) = jet(:n, [1, 4, 2, 4, 1, 5, 2, 5, 3])
               values(:n, 5) = -jet(:n, 1) - jet(:n, 3)
            end if
            versine(:n) = 1 - versine(:n)
            call turn_vectors(n, work%columns, versine, sine, -1.0_wp, values)
            do j = 1, work%groups%count
               res(lane(j), :work%columns) = res(lane(j), :work%columns) &
                                             + factor(lane(j))*(1/(4*pi))*values(j, :work%columns)
            end do
         end do
      end associate
   end subroutine add_end

   subroutine integrate(source, factor, work, res)
      integer, intent(in) :: source
      real(wp), intent(in) :: factor(batch)
      type(sweep_work), intent(inout) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp) :: column(batch)
      integer :: key(batch), order, n, j

      if (count(factor(:work%n) /= 0) == 0) return
      order = merge(1, 2, source == current) + merge(0, 1, work%columns == 3)
      call plan(order, factor, work)
      associate (q => work%q, s => work%section%s)
         do while (next_panels(q, work%n))
            n = q%panels
            do j = 1, ell
               s(:n, j) = work%site(q%lane(:n), j)
            end do
            column(:n) = work%looped(q%lane(:n))
            call turn_section(n, q%sine, q%versine, s)
            call choose_rules(n, s, column, key)
            call group_lanes(q%count, key, work%groups)
            do while (next_group(work%groups))
               do while (next_nodes(q, work%groups))
                  call spread(q, ell, work%site, s)
                  call turn_section(q%n, q%sine, q%versine, s)
                  if (work%groups%key > as_loops) then
                     call add_loops(source, order, work)
                  else
                     call add_sections(source, order, work)
                  end if
               end do
            end do
         end do
         column(:work%n) = factor(:work%n)*(1/(4*pi))
         call totals(q, work%n, column, res)
      end associate
   end subroutine integrate

   pure subroutine plan(order, factor, work)
      integer, intent(in) :: order
      real(wp), intent(in) :: factor(batch)
      type(sweep_work), intent(inout) :: work
      real(wp), dimension(batch) :: distance2, radius, depth2, loss, decay
      real(wp) :: across, up, distance, outer, near, wide, closed
      logical :: used(batch), smooth(batch)
      integer :: i, n

      n = work%n
      closed = merge(1, 0, work%view%closed)
      associate (s => work%site)
         do i = 1, n
            across = max(-s(i, u2), merge(-huge(up), s(i, u1), s(i, inner) == 0))
            up = max(s(i, za), -s(i, zb))
            ! To the outline of the section.
            distance2(i) = max(across, 0.0_wp)**2 + max(up, 0.0_wp)**2 &
                           + min(max(across, up), 0.0_wp)**2 + s(i, ell)**2
            distance = sqrt(distance2(i))
            outer = s(i, inner) + s(i, width)
            radius(i) = min(outer, s(i, along) + distance)
            work%looped(i) = merge(closed, 0.0_wp, distance > remote*outer)
            ! How far the integrand exceeds its integral: beside a thin section, and where the
            ! two sides of a wide ring cancel.
            near = 1 + outer/max(distance, min(s(i, width), s(i, height)))
            wide = min((distance + min(s(i, height), 1.0e3_wp*outer)**2/outer)/outer, &
                       merge(20.0_wp, pi/(pi - work%view%half(i)), closed > 0))
            loss(i) = merge(1.0_wp, near, order == 1)*merge(near, 1.0_wp, order == 3)*(1 + wide)
         end do
      end associate
      used(:n) = factor(:n) /= 0
      smooth(:n) = work%in_r(:n)*work%in_z(:n) == 0 .or. work%looped(:n) > 0
      call squared_depth(n, distance2, work%view%rho, radius, depth2)
      call add_logarithm(n, 24.0_wp + 2*order, loss, decay)
      call begin(work%q, n, work%view, used, work%opposite, depth2, decay, smooth, work%columns)
   end subroutine plan

   pure subroutine add_sections(source, order, work)
      integer, intent(in) :: source, order
      type(sweep_work), intent(inout) :: work
      integer :: n, j

      n = work%q%n
      call set_jet(n, work%groups%key, order, .true., source == radial, work%section)
      associate (jet => work%section%jet, values => work%values)
         select case (10*source + order)
         case (10*current + 1)
            values(:n, 1) = -jet(:n, 2)
            values(:n, 2) = 0
            values(:n, 3) = jet(:n, 1)
         case (10*current + 2)
            values(:n, 1:7:3) = -jet(:n, [2, 5, 3])
            values(:n, 2:8:3) = 0
            values(:n, 3:9:3) = jet(:n, [1, 4, 2])
         case (10*radial + 2)
            values(:n, 1) = jet(:n, 1)
            values(:n, 2) = jet(:n, 4)
            values(:n, 3) = jet(:n, 2)
         case (10*radial + 3)
            values(:n, :) = jet(:n, [1, 5, 2, 5, 1, 6, 2, 6, 3])
            values(:n, 5) = -jet(:n, 1) - jet(:n, 3)
         case (10*azimuthal + 2)
            values(:n, :3) = jet(:n, [4, 1, 5])
            values(:n, 2) = -jet(:n, 1) - jet(:n, 3)
         case default
            values(:n, 1:9:2) = jet(:n, [5, 6, 5, 6, 7])
            values(:n, 5) = -jet(:n, 5) - jet(:n, 7)
            do j = 1, 2
               values(:n, 4*j - 2) = -jet(:n, j) - jet(:n, j + 2)
               values(:n, 4*j) = values(:n, 4*j - 2)
            end do
         end select
         call turn_vectors(n, work%columns, work%q%cosine, work%q%sine, -1.0_wp, values)
         do j = 1, work%columns
            call add_nodes(work%q, j, values(:, j), (mod(j, 2) == 0) .neqv. (source == azimuthal))
         end do
      end associate
   end subroutine add_sections

   !> The field of a radial ring is the derivative by z of that of a coil.
   pure subroutine add_loops(source, order, work)
      integer, intent(in) :: source, order
      type(sweep_work), intent(inout) :: work
      integer :: n, first

      n = work%q%n
      call set_loops(n, work%groups%key, order, work%q%sine, work%q%cosine, work%section)
      call spread(work%q, 1, work%site(:, along), work%values)
      first = merge(1, 3, source == current)
      associate (jet => work%section%jet, q => work%q, values => work%values)
         values(:n, 1) = values(:n, 1)*jet(:n, 2*order)
         call add_nodes(q, merge(1, 3, work%columns == 3), values, .false.)
         call add_nodes(q, work%columns, jet(:, 2*order - 1), .false.)
         if (work%columns == 3) return
         call add_nodes(q, 7, values, .false.)
         call add_nodes(q, 5, jet(:, first + 1), .false.)
         values(:n, 1) = -jet(:n, first + 1) - jet(:n, first + 2)
         call add_nodes(q, 1, values, .false.)
      end associate
   end subroutine add_loops

   !> From the point's frame to the local one.
   pure subroutine turn_out(work, res)
      type(sweep_work), intent(in) :: work
      real(wp), intent(inout) :: res(batch, 9)

      call turn_vectors(work%n, work%columns, work%view%cos_phi, work%view%sin_phi, 1.0_wp, res)
   end subroutine turn_out

   !> The nearest face across which H jumps: a flat one where `flat`, or else a curved one.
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
            face%height(i) = -s(za)
            face%normal(i, :) = [0, 0, 1]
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
end module section_sweep
