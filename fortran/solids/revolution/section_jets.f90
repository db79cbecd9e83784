!> Derivatives of the potential of a rectangle in a meridian plane: the mean over it of r/R, or
!> for a flat density of 1/R. Jets are ordered as in line_jets, by p (radial), z and w (normal).
!>
!> The closed form cancels far from a thin rectangle. There it is a Gauss rule of lines.
module section_jets
   use kinds, only: wp, two_pi
   use pairs, only: batch
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: log_ratio, arctan2
   use node_counts, only: line_nodes
   use line_jets, only: line_view, line_terms, line_moments, add_line
   implicit none (type, external)
   private
   public :: section_work, turn_section, choose_rules, set_jet, set_loops
   public :: along, u1, u2, za, zb, inner, width, height, ell, normal, as_loops

   !> Columns of a section: the point's coordinate along it, its limits measured from the point,
   !> its inner radius and sides, the least distance, and the point's height over its plane.
   integer, parameter :: along = 1, u1 = 2, u2 = 3, za = 4, zb = 5, inner = 6, width = 7, &
                         height = 8, ell = 9, normal = 10
   !> Keys of the rules, to which the number of lines is added.
   integer, parameter :: whole = 1, axial_lines = 16, radial_lines = 32, as_loops = 48

   type :: section_work
      real(wp) :: s(batch, normal), jet(batch, 7)
      type(line_view), private :: line
      real(wp), private :: part(batch, 7)
      !> Of the closed form: see set_corners.
      real(wp), private :: logs(batch, 3), angle(batch), rest(batch, 3)
   end type section_work

contains

   !> From a section in the point's own meridian to one at an angle from it.
   pure subroutine turn_section(n, sine, versine, s)
      integer, intent(in) :: n
      real(wp), intent(in) :: sine(n), versine(n)
      real(wp), intent(inout) :: s(batch, normal)
      real(wp) :: fall
      integer :: i

      do i = 1, n
         fall = s(i, along)*versine(i)
         s(i, normal) = s(i, along)*sine(i)
         s(i, along) = s(i, along) - fall
         s(i, u1) = s(i, u1) + fall
         s(i, u2) = s(i, u2) + fall
      end do
   end subroutine turn_section

   !> The rules for these sections and any farther ones. `looped` is 1 to have set_loops used.
   pure subroutine choose_rules(n, s, looped, key)
      integer, intent(in) :: n
      real(wp), intent(in) :: s(batch, normal), looped(n)
      integer, intent(out) :: key(n)
      real(wp), parameter :: most_loss = 400, decay = 32
      real(wp), dimension(batch) :: distance2, least, side, other
      real(wp) :: distance, outer
      integer :: across(batch), up(batch), i

      do i = 1, n
         distance2(i) = max(s(i, u1), -s(i, u2), 0.0_wp)**2 + max(s(i, za), -s(i, zb), 0.0_wp)**2 &
                        + s(i, normal)**2
         distance = sqrt(distance2(i))
         outer = s(i, inner) + s(i, width)
         ! The closed form loses too much on a side that is shorter than this.
         least(i) = (distance + min(max(s(i, width), s(i, height)), outer))*(outer + distance) &
                    /(most_loss*outer)
         side(i) = min(s(i, width), s(i, height)) - least(i)
         other(i) = max(looped(i), -side(i))
      end do
      key = whole
      if (count(other(:n) > 0) == 0) return
      side(:n) = max(s(:n, width), 1.0e-100_wp)
      other(:n) = max(s(:n, height), 1.0e-100_wp)
      call line_nodes(n, decay, 2, side, distance2, across)
      call line_nodes(n, decay, 0, other, distance2, up)
      do i = 1, n
         if (s(i, width) == 0) across(i) = 1
         if (s(i, height) == 0) up(i) = 1
         if (looped(i) > 0) then
            key(i) = as_loops + min(across(i), 15)
         else if (min(s(i, width), s(i, height)) >= least(i)) then
            cycle
         else if (across(i) <= merge(12, 6, s(i, width) <= s(i, height))) then
            key(i) = axial_lines + across(i)
         else if (up(i) <= 12 .and. s(i, height) < s(i, width)) then
            key(i) = radial_lines + up(i)
         end if
      end do
   end subroutine choose_rules

   !> Of order 1, a sloped density gives no derivative by w. With `by_p`, only the derivatives
   !> that have a p are needed.
   pure subroutine set_jet(n, key, order, sloped, by_p, work)
      integer, intent(in) :: n, key, order
      logical, intent(in) :: sloped, by_p
      type(section_work), intent(inout) :: work
      real(wp) :: place, share
      integer :: lines, j

      if (key == whole) then
         call set_closed_form(n, order, sloped, by_p, work)
         return
      end if
      work%jet(:n, :2*order + 1) = 0
      lines = mod(key, axial_lines)
      call lay_lines(n, key < radial_lines, work%s, work%line)
      do j = 1, lines
         place = 0.5_wp*(1 + gauss_node(j, lines))
         share = 0.5_wp*gauss_weight(j, lines)
         if (key < radial_lines) then
            work%line%v(:n) = -(work%s(:n, u1) + place*work%s(:n, width))
            work%line%weight(:n) = share
            if (sloped) work%line%weight(:n) = share*(work%s(:n, inner) + place*work%s(:n, width))
            call add_line(n, order, .false., .true., work%line, work%jet)
         else
            work%line%v(:n) = -(work%s(:n, za) + place*work%s(:n, height))
            work%line%slope(:n) = share
            work%line%weight(:n) = share
            if (sloped) work%line%weight(:n) = share*work%s(:n, along)
            call add_line(n, order, sloped, .false., work%line, work%jet)
         end if
      end do
   end subroutine set_jet

   !> All that lines along z, or else along r, have in common.
   pure subroutine lay_lines(n, axial, s, line)
      integer, intent(in) :: n
      logical, intent(in) :: axial
      real(wp), intent(in) :: s(batch, normal)
      type(line_view), intent(inout) :: line

      line%u1(:n) = s(:n, merge(za, u1, axial))
      line%u2(:n) = s(:n, merge(zb, u2, axial))
      line%length(:n) = s(:n, merge(height, width, axial))
      line%w(:n) = s(:n, normal)
      line%ell(:n) = s(:n, ell)
   end subroutine lay_lines

   !> With L and N the potentials of the axial and radial sides, [] the upper side less the lower,
   !> and F the potential of a flat density: F_p = -[L], F_z = -[N], and F_w is minus the solid
   !> angle. The density r has the potential P, with P_p = F - [r L].
   pure subroutine set_closed_form(n, order, sloped, by_p, work)
      integer, intent(in) :: n, order
      logical, intent(in) :: sloped, by_p
      type(section_work), intent(inout) :: work
      real(wp) :: by_area(batch)
      integer :: j

      if (order == 1 .or. (sloped .and. order == 2)) call set_corners(n, order, work)
      associate (s => work%s, jet => work%jet, part => work%part, logs => work%logs)
         if (order == 1 .and. sloped) then
            jet(:n, 1) = s(:n, zb)*logs(:n, 3) - s(:n, za)*logs(:n, 2) - s(:n, along)*logs(:n, 1) &
                         - s(:n, normal)*work%angle(:n)
            jet(:n, 2) = s(:n, along)*(logs(:n, 2) - logs(:n, 3)) - work%rest(:n, 1)
            jet(:n, 3) = 0
         else if (order == 1) then
            jet(:n, 1) = -logs(:n, 1)
            jet(:n, 2) = logs(:n, 2) - logs(:n, 3)
            jet(:n, 3) = -work%angle(:n)
         else if (order == 2 .and. sloped) then
            jet(:n, 1) = -logs(:n, 1) - work%rest(:n, 1)
            jet(:n, 2) = -logs(:n, 2) - work%rest(:n, 2)
            jet(:n, 4) = s(:n, normal)*work%rest(:n, 3) - work%angle(:n)
            jet(:n, 3) = 0
            jet(:n, 5) = 0
         else
            call set_sides(n, 1, .true., .false., s, work%line, part)
            jet(:n, [1, 2, order + 2]) = part(:n, :3)
            call set_sides(n, 1, .false., .false., s, work%line, part)
            jet(:n, [3, order + 3]) = part(:n, 2:3)
            if (sloped) then
               call set_sides(n, 2, .true., .true., s, work%line, part)
               jet(:n, :3) = jet(:n, :3) + part(:n, :3)
               jet(:n, 5:6) = jet(:n, 5:6) + part(:n, 4:5)
               jet(:n, [4, 7]) = 0
            end if
         end if
         if (order > 1 .and. sloped .and. .not. by_p) then
            call set_sides(n, order - 1, .false., .true., s, work%line, part)
            jet(:n, order + 1) = part(:n, order)
            jet(:n, 2*order + 1) = part(:n, 2*order - 1)
         end if
         by_area(:n) = 1/(s(:n, width)*s(:n, height))
         do j = 1, 2*order + 1
            jet(:n, j) = by_area(:n)*jet(:n, j)
         end do
      end associate
   end subroutine set_closed_form

   !> The jet of the lower side less that of the upper one.
   pure subroutine set_sides(n, order, axial, sloped, s, line, jet)
      integer, intent(in) :: n, order
      logical, intent(in) :: axial, sloped
      real(wp), intent(in) :: s(batch, normal)
      type(line_view), intent(inout) :: line
      real(wp), intent(inout) :: jet(batch, 7)
      integer :: upper

      jet(:n, :2*order + 1) = 0
      call lay_lines(n, axial, s, line)
      do upper = 0, 1
         line%v(:n) = -s(:n, merge(u1, za, axial) + upper)
         line%slope(:n) = (1 - 2*upper)*line%length(:n)
         if (.not. sloped) then
            line%weight(:n) = line%slope(:n)
         else if (axial) then
            line%weight(:n) = line%slope(:n)*(s(:n, inner) + upper*s(:n, width))
         else
            line%weight(:n) = line%slope(:n)*s(:n, along)
         end if
         call add_line(n, order, sloped .and. .not. axial, axial, line, jet)
      end do
   end subroutine set_sides

   !> The solid angle, signed as w. For order 1: logs = [L], N1, N2 and rest = [[R]].
   !> For order 2: logs = [L], [N] and rest = [r L_p], [r L_z], -[r L_w]/w.
   pure subroutine set_corners(n, order, work)
      integer, intent(in) :: n, order
      type(section_work), intent(inout) :: work
      real(wp), dimension(batch, 2) :: ra, rb, top, bottom, x, y
      real(wp), dimension(batch, 4) :: den, excess
      real(wp) :: num(batch), w2, h2, t, b, u, both, inverse, radius, field, turned
      integer :: i, j

      associate (s => work%s, rest => work%rest)
         do j = 1, 2
            do i = 1, n
               u = s(i, u1 + j - 1)
               w2 = s(i, normal)**2
               h2 = u*u + w2 + s(i, ell)**2
               ra(i, j) = sqrt(h2 + s(i, za)**2)
               rb(i, j) = sqrt(h2 + s(i, zb)**2)
               call line_terms(s(i, za), s(i, zb), h2, ra(i, j), rb(i, j), t, b)
               b = b*s(i, height)
               top(i, j) = t
               bottom(i, j) = b
               excess(i, j) = (ra(i, j) + rb(i, j) + s(i, height))*b
               ! The solid angle between this side and the point's foot is the argument of x + i y.
               y(i, j) = u*abs(s(i, normal))*h2*(ra(i, j) + rb(i, j))*b
               x(i, j) = (w2*ra(i, j)*rb(i, j) + u*u*s(i, za)*s(i, zb))*t
            end do
         end do
         do i = 1, n
            w2 = s(i, normal)**2 + s(i, ell)**2
            call line_terms(s(i, u1), s(i, u2), w2 + s(i, za)**2, ra(i, 1), ra(i, 2), den(i, 2), b)
            excess(i, 3) = (ra(i, 1) + ra(i, 2) + s(i, width))*s(i, width)*b
            call line_terms(s(i, u1), s(i, u2), w2 + s(i, zb)**2, rb(i, 1), rb(i, 2), den(i, 3), b)
            excess(i, 4) = (rb(i, 1) + rb(i, 2) + s(i, width))*s(i, width)*b
         end do
         call log_difference(n, top(:, 1), excess(:, 1), top(:, 2), excess(:, 2), work%logs(:, 1))
         if (order == 1) then
            do j = 2, 3
               num(:n) = den(:n, j) + excess(:n, j + 1)
               call log_ratio(n, num, den(:, j), excess(:, j + 1), work%logs(:, j))
            end do
            do i = 1, n
               t = ra(i, 1) + rb(i, 1)
               b = ra(i, 2) + rb(i, 2)
               rest(i, 1) = s(i, height)*(s(i, za) + s(i, zb))*(t - b)/(t*b)
            end do
         else
            call log_difference(n, den(:, 2), excess(:, 3), den(:, 3), excess(:, 4), &
                                work%logs(:, 2))
            rest(:n, :) = 0
            do j = 1, 2
               do i = 1, n
                  both = ra(i, j) + rb(i, j)
                  radius = (2*j - 3)*(s(i, inner) + (j - 1)*s(i, width))
                  inverse = radius/(ra(i, j)*rb(i, j)*both*top(i, j))
                  field = both**2*bottom(i, j)*inverse
                  rest(i, 1) = rest(i, 1) + s(i, u1 + j - 1)*field
                  rest(i, 2) = rest(i, 2) + s(i, height)*(s(i, za) + s(i, zb))*top(i, j)*inverse
                  rest(i, 3) = rest(i, 3) + field
               end do
            end do
         end if
         do i = 1, n
            turned = y(i, 2)*x(i, 1) - y(i, 1)*x(i, 2)
            x(i, 1) = x(i, 1)*x(i, 2) + y(i, 1)*y(i, 2)
            y(i, 1) = merge(tiny(turned), turned, turned == 0)
         end do
         call arctan2(n, y, x, work%angle)
         do i = 1, n
            ! Beyond pi only if the foot is in the rectangle.
            turned = max(work%angle(i), s(i, u1)*s(i, u2), s(i, za)*s(i, zb))
            turned = abs(work%angle(i) + merge(two_pi, 0.0_wp, turned < 0))
            work%angle(i) = merge(0.0_wp, sign(turned, s(i, normal)), s(i, normal) == 0)
         end do
      end associate
   end subroutine set_corners

   !> ln(1 + excess2/den2) - ln(1 + excess1/den1).
   pure subroutine log_difference(n, den1, excess1, den2, excess2, res)
      integer, intent(in) :: n
      real(wp), intent(in) :: den1(n), excess1(n), den2(n), excess2(n)
      real(wp), intent(out) :: res(n)
      real(wp), dimension(batch) :: num, den, excess

      num(:n) = (den2 + excess2)*den1
      den(:n) = (den1 + excess1)*den2
      excess(:n) = excess2*den1 - excess1*den2
      call log_ratio(n, num, den, excess, res)
   end subroutine log_difference

   !> For a closed ring, whose far side cancels the near one: after an integration by parts, the
   !> integrand carries sin(t)**2. The result, in the point's frame, is for a coil of order 1 or 2,
   !> or a radial magnet of order 2 or 3: H_z, H_x/rho in columns 1, 2 for the coil's field, and
   !> their derivatives by z in the next pairs of columns.
   pure subroutine set_loops(n, key, order, sine, cosine, work)
      integer, intent(in) :: n, key, order
      real(wp), intent(in) :: sine(n), cosine(n)
      type(section_work), intent(inout) :: work
      real(wp) :: k(batch), arm(batch), place, radius, rho, square7, square9
      integer :: lines, i, j

      lines = key - as_loops
      work%jet(:n, :2*order) = 0
      call lay_lines(n, .true., work%s, work%line)
      associate (s => work%s, jet => work%jet, even => work%line%even, odd => work%line%odd, &
                 h2 => work%line%h2)
         do j = 1, lines
            place = 0.5_wp*(1 + gauss_node(j, lines))
            do i = 1, n
               radius = s(i, inner) + place*s(i, width)
               rho = s(i, along)*cosine(i) + s(i, normal)*sine(i)
               work%line%v(i) = s(i, along) - radius
               k(i) = 0.5_wp*gauss_weight(j, lines)*(radius*sine(i))**2
               arm(i) = rho*(rho - radius*cosine(i))
            end do
            call line_moments(n, order + 1, work%line)
            do i = 1, n
               jet(i, 1) = jet(i, 1) + k(i)*(2*even(i, 1) - 3*arm(i)*even(i, 2))
               jet(i, 2) = jet(i, 2) - 3*k(i)*odd(i, 2)
            end do
            do i = 1, merge(n, 0, order > 1)
               jet(i, 3) = jet(i, 3) + k(i)*(6*odd(i, 2) - 15*arm(i)*odd(i, 3))
               jet(i, 4) = jet(i, 4) + k(i)*(15*h2(i)*even(i, 3) - 12*even(i, 2))
            end do
            do i = 1, merge(n, 0, order > 2)
               square7 = even(i, 2) - h2(i)*even(i, 3)
               square9 = even(i, 3) - h2(i)*even(i, 4)
               jet(i, 5) = jet(i, 5) + k(i)*(30*square7 - 6*even(i, 2) &
                                             + arm(i)*(15*even(i, 3) - 105*square9))
               jet(i, 6) = jet(i, 6) + k(i)*(105*h2(i)*odd(i, 4) - 60*odd(i, 3))
            end do
         end do
      end associate
   end subroutine set_loops
end module section_jets
