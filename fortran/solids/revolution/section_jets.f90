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
   use line_jets, only: line_view, logarithm_terms, line_moments, add_line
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

   !> The sides are the inner, outer, lower and upper one. See logarithm_terms.
   type :: corners
      real(wp), dimension(batch, 2) :: ra, rb  !! to the lower and upper ends of the axial sides
      real(wp) :: h2(batch, 2), across(batch, 2), den(batch, 4), excess(batch, 4)
      !> [L], both N or else [N], and the solid angle, signed as w; see set_closed_form.
      real(wp), dimension(batch) :: axial, lower, upper, angle
   end type corners

   type :: section_work
      real(wp) :: s(batch, normal), jet(batch, 7)
      type(line_view), private :: line
      real(wp), private :: part(batch, 7)
      type(corners), private :: corners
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
                        + s(i, normal)**2 + s(i, ell)**2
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

      if (order == 1 .or. (sloped .and. order == 2)) then
         work%jet(:n, 3:2*order + 1:2) = 0
         call set_corners(n, order, sloped, work%s, work%corners, work%jet)
      else
         call set_sides(n, 1, .true., .false., work%s, work%line, work%part)
         work%jet(:n, [1, 2, order + 2]) = work%part(:n, :3)
         call set_sides(n, 1, .false., .false., work%s, work%line, work%part)
         work%jet(:n, [3, order + 3]) = work%part(:n, 2:3)
         if (sloped) then
            call set_sides(n, 2, .true., .true., work%s, work%line, work%part)
            work%jet(:n, :3) = work%jet(:n, :3) + work%part(:n, :3)
            work%jet(:n, 5:6) = work%jet(:n, 5:6) + work%part(:n, 4:5)
            work%jet(:n, 4:7:3) = 0
         end if
      end if
      if (order > 1 .and. sloped .and. .not. by_p) then
         call set_sides(n, order - 1, .false., .true., work%s, work%line, work%part)
         work%jet(:n, order + 1) = work%part(:n, order)
         work%jet(:n, 2*order + 1) = work%part(:n, 2*order - 1)
      end if
      by_area(:n) = 1/(work%s(:n, width)*work%s(:n, height))
      do j = 1, 2*order + 1
         work%jet(:n, j) = by_area(:n)*work%jet(:n, j)
      end do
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

   !> The jet of order 1, or those derivatives of order 2 that have a p, from the four corners.
   pure subroutine set_corners(n, order, sloped, s, c, jet)
      integer, intent(in) :: n, order
      logical, intent(in) :: sloped
      real(wp), intent(in) :: s(batch, normal)
      type(corners), intent(inout) :: c
      real(wp), intent(inout) :: jet(batch, 7)
      real(wp) :: both, low, high, inverse, field
      integer :: i, j

      call view_corners(n, s, c)
      call log_difference(n, c%den(:, 1), c%excess(:, 1), c%den(:, 2), c%excess(:, 2), c%axial)
      if (order == 2) then
         call log_difference(n, c%den(:, 3), c%excess(:, 3), c%den(:, 4), c%excess(:, 4), c%upper)
         jet(:n, 1) = -c%axial(:n)
         jet(:n, 2) = -c%upper(:n)
         jet(:n, 4) = -c%angle(:n)
         do j = 1, 2
            do i = 1, n
               both = c%ra(i, j) + c%rb(i, j)
               inverse = (2*j - 3)*(s(i, inner) + (j - 1)*s(i, width)) &
                         /(c%ra(i, j)*c%rb(i, j)*both*c%den(i, j))
               field = both*c%across(i, j)*inverse
               jet(i, 1) = jet(i, 1) - s(i, u1 + j - 1)*field
               jet(i, 2) = jet(i, 2) - s(i, height)*(s(i, za) + s(i, zb))*c%den(i, j)*inverse
               jet(i, 4) = jet(i, 4) + s(i, normal)*field
            end do
         end do
         return
      end if
      c%h2(:n, :) = c%den(:n, 3:) + c%excess(:n, 3:)
      call log_ratio(n, c%h2(:, 1), c%den(:, 3), c%excess(:, 3), c%lower)
      call log_ratio(n, c%h2(:, 2), c%den(:, 4), c%excess(:, 4), c%upper)
      if (.not. sloped) then
         jet(:n, 1) = -c%axial(:n)
         jet(:n, 2) = c%lower(:n) - c%upper(:n)
         jet(:n, 3) = -c%angle(:n)
         return
      end if
      do i = 1, n
         low = c%ra(i, 1) + c%ra(i, 2)
         high = c%rb(i, 1) + c%rb(i, 2)
         jet(i, 1) = s(i, zb)*c%upper(i) - s(i, za)*c%lower(i) - s(i, along)*c%axial(i) &
                     - s(i, normal)*c%angle(i)
         jet(i, 2) = s(i, along)*(c%lower(i) - c%upper(i)) &
                     + s(i, height)*(s(i, za) + s(i, zb))*s(i, width)*(s(i, u1) + s(i, u2)) &
                     *(low + high)/(low*high*(c%ra(i, 1) + c%rb(i, 1))*(c%ra(i, 2) + c%rb(i, 2)))
      end do
   end subroutine set_corners

   !> Sets the distances, the sides' terms and the solid angle.
   pure subroutine view_corners(n, s, c)
      integer, intent(in) :: n
      real(wp), intent(in) :: s(batch, normal)
      type(corners), intent(inout) :: c
      real(wp) :: x(2), y(2), turned
      integer :: i, j

      do j = 1, 2
         do i = 1, n
            c%h2(i, j) = s(i, u1 + j - 1)**2 + s(i, normal)**2 + s(i, ell)**2
            c%ra(i, j) = sqrt(c%h2(i, j) + s(i, za)**2)
            c%rb(i, j) = sqrt(c%h2(i, j) + s(i, zb)**2)
         end do
         call logarithm_terms(n, s(:, za), s(:, zb), s(:, height), c%h2(:, j), c%ra(:, j), &
                              c%rb(:, j), c%den(:, j), c%excess(:, j), c%across(:, j))
      end do
      do i = 1, n
         ! The solid angle between an axial side and the point's foot is the argument of x + i y.
         do j = 1, 2
            y(j) = s(i, u1 + j - 1)*abs(s(i, normal))*c%h2(i, j)*c%across(i, j)
            x(j) = (s(i, normal)**2*c%ra(i, j)*c%rb(i, j) &
                    + s(i, u1 + j - 1)**2*(s(i, za)*s(i, zb)))*c%den(i, j)
         end do
         turned = y(2)*x(1) - y(1)*x(2)
         c%lower(i) = x(1)*x(2) + y(1)*y(2)
         c%upper(i) = merge(tiny(turned), turned, turned == 0)
      end do
      call arctan2(n, c%upper, c%lower, c%angle)
      do i = 1, n
         ! Beyond pi only if the foot is in the rectangle.
         turned = max(c%angle(i), s(i, u1)*s(i, u2), s(i, za)*s(i, zb))
         turned = abs(c%angle(i) + merge(two_pi, 0.0_wp, turned < 0))
         c%angle(i) = merge(0.0_wp, sign(turned, s(i, normal)), s(i, normal) == 0)
         c%h2(i, 1) = s(i, za)**2 + s(i, normal)**2 + s(i, ell)**2
         c%h2(i, 2) = s(i, zb)**2 + s(i, normal)**2 + s(i, ell)**2
      end do
      call logarithm_terms(n, s(:, u1), s(:, u2), s(:, width), c%h2(:, 1), c%ra(:, 1), c%ra(:, 2), &
                           c%den(:, 3), c%excess(:, 3), c%lower)
      call logarithm_terms(n, s(:, u1), s(:, u2), s(:, width), c%h2(:, 2), c%rb(:, 1), c%rb(:, 2), &
                           c%den(:, 4), c%excess(:, 4), c%lower)
   end subroutine view_corners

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
