!> The fields of the radial and the azimuthal part of M, in the point's frame.
module transverse
   use kinds, only: wp, pi
   use pairs, only: batch
   use grouping, only: group_lanes, next_group
   use azimuth, only: turn_vectors
   use section_jets, only: turn_section, choose_rules, set_jet, &
                           along, u1, u2, za, zb, inner, width, height, ell, normal
   use ring_view, only: sweep_work, axis_mean
   use section_sweep, only: add_current, integrate, radial, azimuthal
   implicit none (type, external)
   private
   public :: add_radial, add_azimuthal

contains

   !> Beside a thin shell or a long tube the charges on its two curved faces cancel. There the
   !> field is taken from the currents M x n instead, which run round the other faces.
   subroutine add_radial(m, inside, work, by_currents, res)
      real(wp), intent(in) :: m(batch), inside(batch)
      type(sweep_work), intent(inout) :: work
      logical, intent(out) :: by_currents(batch)
      real(wp), intent(inout) :: res(batch, 9)
      real(wp) :: factor(batch), kept(batch, za:height), outer, side, loss
      integer :: i, n

      n = work%n
      associate (s => work%site, view => work%view)
         do i = 1, n
            outer = s(i, inner) + s(i, width)
            side = min(s(i, height), 2*view%half(i)*outer)
            loss = side/s(i, width)
            if (view%half(i) >= pi/2) then
               side = s(i, height)
               loss = side/s(i, width)*(1 + (side/outer)**2)
            end if
            by_currents(i) = loss > 100 .and. side > max(s(i, u1), -s(i, u2), s(i, za), -s(i, zb))
            factor(i) = merge(0.0_wp, m(i)*s(i, width)*s(i, height), by_currents(i))
            if (inside(i) == 0) cycle
            ! B less M; or the volume charge at the point itself.
            if (work%columns == 9) then
               if (s(i, along) > 0) res(i, 5) = res(i, 5) - inside(i)*m(i)/s(i, along)
            else if (by_currents(i) .and. s(i, along) > 0) then
               res(i, 1) = res(i, 1) - inside(i)*m(i)
            else if (by_currents(i)) then
               res(i, :2) = res(i, :2) - inside(i)*m(i)*axis_mean(work, i)
            end if
         end do
         call integrate(radial, factor, work, res)
         if (.not. any(by_currents(:n))) return
         factor(:n) = merge(m(:n)*s(:n, width), 0.0_wp, by_currents(:n))
         kept(:n, :) = s(:n, za:height)
         s(:n, height) = 0
         do i = za, zb
            s(:n, za) = kept(:n, i)
            s(:n, zb) = kept(:n, i)
            call add_current(factor, work, res)
            factor(:n) = -factor(:n)
         end do
         s(:n, za:height) = kept(:n, :)
         if (view%closed) return
         factor(:n) = factor(:n)*s(:n, height)
         call add_end(view%s2, view%c2, factor, .true., work, res)
         factor(:n) = -factor(:n)
         call add_end(view%s1, view%c1, factor, .true., work, res)
      end associate
   end subroutine add_radial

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
            factor(i) = merge(strength(i), 0.0_wp, distance2 < (8*span)**2)
         end do
         call add_end(view%s1, view%c1, factor, .false., work, res)
         call add_end(view%s2, view%c2, -factor(:n), .false., work, res)
         work%opposite(:n) = view%half(:n) > pi/2
      end associate
      factor(:n) = merge(-1, 1, work%opposite(:n))*(strength(:n) - factor(:n))
      call integrate(azimuthal, factor, work, res)
      work%opposite(:n) = .false.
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

   !> Adds the field of a charge of minus `factor` on one end, or of that current along z.
   subroutine add_end(s, c, factor, flowing, work, res)
      real(wp), intent(in) :: s(batch), c(batch), factor(:)
      logical, intent(in) :: flowing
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
            do j = 1, merge(work%columns, 0, flowing), 3
               values(:n, j + 2) = values(:n, j)
               values(:n, j) = values(:n, j + 1)
               values(:n, j + 1) = -values(:n, j + 2)
               values(:n, j + 2) = 0
            end do
            versine(:n) = 1 - versine(:n)
            call turn_vectors(n, work%columns, versine, sine, -1.0_wp, values)
            do j = 1, work%groups%count
               res(lane(j), :work%columns) = res(lane(j), :work%columns) &
                                             + factor(lane(j))*(1/(4*pi))*values(j, :work%columns)
            end do
         end do
      end associate
   end subroutine add_end
end module transverse
