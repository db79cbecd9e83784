!> The field of a rectangle that is swept about z and carries a current or a magnetization.
!>
!> With P the potential of section_jets and f the azimuthal direction, 4 pi H is the integral over
!> the angle of grad P x f for a current, of grad P_p for radial M, and of grad P_w for azimuthal M.
!> A result has 3 columns for H, or 9 for dH_i/dx_j at i + 3 (j - 1).
module section_sweep
   use kinds, only: wp, pi
   use pairs, only: batch
   use node_counts, only: add_logarithm
   use grouping, only: group_lanes, next_group
   use arcs, only: squared_depth
   use azimuth, only: begin, next_panels, next_nodes, spread, add_nodes, totals, turn_vectors
   use section_jets, only: turn_section, choose_rules, set_jet, set_loops, &
                           along, u1, u2, za, zb, inner, width, height, ell, as_loops
   use ring_view, only: sweep_work
   implicit none (type, external)
   private
   public :: add_current, integrate, radial, azimuthal

   integer, parameter :: current = 1, radial = 2, azimuthal = 3
   !> Beyond so many outer radii, a closed ring is taken as loops.
   real(wp), parameter :: remote = 5

contains

   !> Adds `strength` times the field of a unit current.
   subroutine add_current(strength, work, res)
      real(wp), intent(in) :: strength(batch)
      type(sweep_work), intent(inout) :: work
      real(wp), intent(inout) :: res(batch, 9)
      real(wp), parameter :: endless = 2.0_wp**30
      real(wp) :: factor(batch), kept(batch, za:height), reach
      logical :: long(batch)
      integer :: n, i, side

      n = work%n
      associate (s => work%site)
         long(:n) = work%view%closed
         if (work%view%closed) then
            long(:n) = min(-s(:n, za), s(:n, zb)) &
                       > max(remote*(s(:n, inner) + s(:n, width)), 2*s(:n, along))
         end if
         factor(:n) = merge(0.0_wp, strength(:n), long(:n))
         call integrate(current, factor, work, res)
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
            call integrate(current, factor, work, res)
         end do
         s(:n, za:height) = kept(:n, :)
      end associate
      do i = 1, n
         if (long(i)) call add_endless(strength(i), work, i, res)
      end do
   end subroutine add_current

   pure subroutine add_endless(strength, work, i, res)
      integer, intent(in) :: i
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
      if (work%columns == 3) then
         res(i, 3) = res(i, 3) + strength*outward/s(height)
      else if (s(along) > 0) then
         res(i, 3) = res(i, 3) - within
      end if
   end subroutine add_endless

   !> Adds `factor` times the integral, in which the section counts with its mean.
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
      real(wp) :: across, up, distance, outer, near, wide, merged, closed, first, third
      logical :: used(batch), smooth(batch)
      integer :: i, n

      n = work%n
      closed = merge(1, 0, work%view%closed)
      first = merge(1, 0, order == 1)
      third = merge(1, 0, order == 3)
      associate (s => work%site)
         do i = 1, n
            across = max(-s(i, u2), s(i, u1) - merge(4.0_wp, 0.0_wp, s(i, inner) == 0))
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
                       20*closed + pi/(pi - work%view%half(i)))
            ! Seen from afar the singularities of its corners merge into a stronger one.
            merged = (1 + min(distance/(s(i, width) + s(i, ell)), 3.0_wp)) &
                     *(1 + min(distance/(s(i, height) + s(i, ell)), 3.0_wp))
            loss(i) = (1 + wide)*(first*merged + (1 - first)*near)*(1 + third*near)
         end do
      end associate
      used(:n) = factor(:n) /= 0
      smooth(:n) = work%in_r(:n)*work%in_z(:n) == 0 .or. work%looped(:n) > 0
      call squared_depth(n, distance2, work%view%rho, radius, depth2)
      call add_logarithm(n, merge(27.0_wp, 23.0_wp, work%columns == 9) + 3*order, loss, decay)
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

end module section_sweep
