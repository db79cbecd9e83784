!> Integrals of 1/R over a point, line or rectangle in (r, z) that is turned about the z axis.
!>
!> They are exact over that section and graded Gauss rules over psi, the angle from the point.
module revolved_potential
   use kinds, only: wp, pi, two_pi
   use gauss, only: gauss_node, gauss_weight
   use vector_math, only: arctan2, sin_cos
   use line_means, only: lines, most_lines, mean_over_lines, less_monopole
   use graded_rule, only: most_angles, least_depth, angle_rule
   implicit none (type, external)
   private
   public :: ring_length, seen_from, ring_integrals

   !> A record, as engine/sheets.py makes it: r and z of one end, r and z of the other,
   !> the first angle, the span, and 1 if the ends are a rectangle's lowest and highest corners.
   integer, parameter :: ring_length = 7

   type, public :: viewpoint
      real(wp) :: rho, theta, z, cosine, sine
      real(wp) :: distance  !! from the origin, if 1/distance is to be taken out of 1/R, or else 0
   end type viewpoint

contains

   pure type(viewpoint) function seen_from(point, distance) result(p)
      real(wp), intent(in) :: point(3), distance

      p = viewpoint(sqrt(point(1)**2 + point(2)**2), 0, point(3), 1, 0, distance)
      if (p%rho == 0) return
      p%theta = atan2(point(2), point(1))
      p%cosine = point(1)/p%rho
      p%sine = point(2)/p%rho
   end function seen_from

   !> The integrals over theta of the section's means of [1, r, r cos(theta), r sin(theta)]/R.
   pure subroutine ring_integrals(ring, p, integrals, on_wire)
      real(wp), intent(in) :: ring(ring_length)
      type(viewpoint), intent(in) :: p
      real(wp), intent(out) :: integrals(4)
      logical, intent(inout) :: on_wire  !! set if the section is the point, where they diverge
      real(wp) :: sums(4), part(4), extent, gap, depth, peak, start, left, span, reach
      logical :: rising, wire

      extent = sqrt((ring(3) - ring(1))**2 + (ring(4) - ring(2))**2)
      gap = gap_to(ring, p)
      reach = max(ring(1), ring(3))
      depth = gap/sqrt(p%rho*min(reach, p%rho + gap) + 1.0e-200_wp)
      if (p%rho == 0) depth = huge(depth)
      if (depth > 0.3_wp) depth = 2*asinh(min(depth, 10.0_wp)/2)
      peak = min(extent/reach, 1.0_wp)/8
      wire = extent == 0 .and. depth <= least_depth
      if (ring(6) >= two_pi) then
         sums = [2, 2, 2, 0]*over_angles(ring, p, 0.0_wp, pi, depth, peak)
         on_wire = on_wire .or. wire
      else
         ! The section's means are even in psi, so the arc is folded into [0, pi].
         start = modulo(ring(5) - p%theta, two_pi)
         on_wire = on_wire .or. (wire .and. (start <= least_depth &
                                             .or. start + ring(6) >= two_pi - least_depth))
         rising = start < pi
         if (.not. rising) start = two_pi - start
         left = ring(6)
         sums = 0
         do while (left > 0)
            span = min(left, merge(pi - start, start, rising))
            if (span > 0) then
               part = over_angles(ring, p, merge(start, start - span, rising), span, depth, peak)
               sums = sums + [1, 1, 1, merge(1, -1, rising)]*part
            end if
            left = left - span
            start = merge(pi, 0.0_wp, rising)
            rising = .not. rising
         end do
      end if
      integrals = [sums(1), sums(2), p%cosine*sums(3) - p%sine*sums(4), &
                   p%sine*sums(3) + p%cosine*sums(4)]
   end subroutine ring_integrals

   !> The distance in (r, z) from the point to the section's outline.
   pure real(wp) function gap_to(ring, p) result(gap)
      real(wp), intent(in) :: ring(ring_length)
      type(viewpoint), intent(in) :: p
      real(wp) :: q(2), step(2), beyond(2)

      q = [p%rho, p%z] - ring(1:2)
      step = ring(3:4) - ring(1:2)
      if (ring(7) /= 0) then
         beyond = max(-q, q - step)
         gap = sqrt(sum(max(beyond, 0.0_wp)**2)) - min(maxval(beyond), 0.0_wp)
      else
         q = q - step*min(max(sum(q*step)/(sum(step**2) + tiny(gap)), 0.0_wp), 1.0_wp)
         gap = sqrt(sum(q**2))
      end if
   end function gap_to

   !> As ring_integrals, with psi for theta, from `low` to `low + span`.
   pure function over_angles(ring, p, low, span, depth, peak) result(sums)
      real(wp), intent(in) :: ring(ring_length), low, span, depth, peak
      type(viewpoint), intent(in) :: p
      real(wp) :: sums(4), angle(most_angles), weight(most_angles)
      real(wp), dimension(most_lines) :: s, c, versine, sine, plain, weighted
      integer :: count, first, n, i

      call angle_rule(low, span, depth, peak, count, angle, weight)
      sums = 0
      do first = 0, count - 1, most_lines
         n = min(count - first, most_lines)
         call sin_cos(n, 0.5_wp, angle(first + 1:first + n), s, c)
         versine(:n) = 2*s(:n)**2
         sine(:n) = 2*s(:n)*c(:n)
         if (ring(7) /= 0) then
            call over_rectangle(n, ring(:4), p, versine, sine, plain, weighted)
         else
            call over_line(n, ring(:4), p, versine, sine, plain, weighted)
         end if
         do i = 1, n
            sums = sums + weight(first + i) &
                   *[plain(i), weighted(i), weighted(i)*(1 - versine(i)), weighted(i)*sine(i)]
         end do
      end do
   end function over_angles

   !> The line between two points in (r, z), at each angle.
   pure subroutine place_line(n, ends, p, versine, sine, l)
      integer, intent(in) :: n
      real(wp), intent(in) :: ends(4), versine(n), sine(n)
      type(viewpoint), intent(in) :: p
      type(lines), intent(inout) :: l
      real(wp) :: length, along(2), a, b
      integer :: i

      length = sqrt((ends(3) - ends(1))**2 + (ends(4) - ends(2))**2)
      along = [1, 0]
      if (length > 0) along = (ends(3:4) - ends(1:2))/length
      b = ends(2) - p%z
      do i = 1, n
         a = (ends(1) - p%rho) + p%rho*versine(i)
         l%start(i) = a*along(1) + b*along(2)
         l%length(i) = length
         l%across2(i) = (a*along(2) - b*along(1))**2 + (p%rho*sine(i))**2
      end do
      call mean_over_lines(n, l)
   end subroutine place_line

   !> The means of 1/R and of r/R over a line.
   pure subroutine over_line(n, ends, p, versine, sine, plain, weighted)
      integer, intent(in) :: n
      real(wp), intent(in) :: ends(4), versine(n), sine(n)
      type(viewpoint), intent(in) :: p
      real(wp), intent(out) :: plain(n), weighted(n)
      type(lines) :: l

      call place_line(n, ends, p, versine, sine, l)
      if (p%distance > 0) then
         plain = ends(1)*(2*p%rho*(1 - versine) - ends(1)) + ends(2)*(2*p%z - ends(2))
         weighted = ends(3)*(2*p%rho*(1 - versine) - ends(3)) + ends(4)*(2*p%z - ends(4))
         call less_monopole(n, p%distance, plain, weighted, l)
      end if
      plain = l%mean(:n)
      weighted = (ends(1) + ends(3))/2*plain + (ends(3) - ends(1))*l%moment(:n)
   end subroutine over_line

   !> The same over a rectangle: a stack of lines where it is narrow for its distance.
   pure subroutine over_rectangle(n, box, p, versine, sine, plain, weighted)
      integer, intent(in) :: n
      real(wp), intent(in) :: box(4), versine(n), sine(n)
      type(viewpoint), intent(in) :: p
      real(wp), intent(out) :: plain(n), weighted(n)
      real(wp), dimension(most_lines) :: gap2, one_plain, one_weighted
      real(wp) :: ends(4), width, share
      integer :: thin, distant, nodes, j

      thin = merge(1, 2, box(3) - box(1) < box(4) - box(2))
      width = box(thin + 2) - box(thin)
      gap2(:n) = max(box(1) - p%rho*(1 - versine), p%rho*(1 - versine) - box(3), 0.0_wp)**2 &
                 + max(box(2) - p%z, p%z - box(4), 0.0_wp)**2 + (p%rho*sine)**2
      ! The angles fall, and the gaps with them.
      distant = merge(n, count(gap2(:n) > (5*width)**2), p%distance > 0)
      if (distant > 0) then
         nodes = int(36/log(16*gap2(distant)/width**2)) + 2
         plain(:distant) = 0
         weighted(:distant) = 0
         ends = box
         do j = 1, nodes
            ends([thin, thin + 2]) = box(thin) + width*(1 + gauss_node(j, nodes))/2
            call over_line(distant, ends, p, versine, sine, one_plain, one_weighted)
            share = gauss_weight(j, nodes)/2
            plain(:distant) = plain(:distant) + share*one_plain(:distant)
            weighted(:distant) = weighted(:distant) + share*one_weighted(:distant)
         end do
      end if
      j = distant + 1
      if (j <= n) call by_sides(n - distant, box, p, versine(j:), sine(j:), plain(j:), weighted(j:))
   end subroutine over_rectangle

   !> The closed form. With a = r - rho cos(psi), b = z less the point's and h = rho sin(psi),
   !> `plain` first takes the integral of 1/R, and `weighted` twice that of a/R.
   pure subroutine by_sides(n, box, p, versine, sine, plain, weighted)
      integer, intent(in) :: n
      real(wp), intent(in) :: box(4), versine(n), sine(n)
      type(viewpoint), intent(in) :: p
      real(wp), intent(out) :: plain(n), weighted(n)
      type(lines) :: l
      real(wp), dimension(most_lines) :: a, h, x, y, angle
      real(wp) :: dr, dz, b, side, y0, y1, x0, x1
      integer :: k, i

      dr = box(3) - box(1)
      dz = box(4) - box(2)
      h(:n) = p%rho*abs(sine)
      plain = 0
      weighted = 0
      do k = 0, 2, 2
         side = k - 1
         call place_line(n, [box(1 + k), box(2), box(1 + k), box(4)], p, versine, sine, l)
         a(:n) = (box(1 + k) - p%rho) + p%rho*versine
         plain = plain + side*dz*a(:n)*l%mean(:n)
         weighted = weighted + side*dz*l%across2(:n)*l%mean(:n)

         call place_line(n, [box(1), box(2 + k), box(3), box(2 + k)], p, versine, sine, l)
         b = box(2 + k) - p%z
         do i = 1, n
            ! The difference of atan(a b/(h R)) between this side's ends.
            x0 = h(i)*l%r0(i)
            x1 = h(i)*l%r1(i)
            y0 = b*l%start(i)
            y1 = b*(l%start(i) + dr)
            x(i) = x0*x1 + y0*y1
            y(i) = y1*x0 - y0*x1
            weighted(i) = weighted(i) + side*b*dr*(2*l%start(i) + dr)/(l%r0(i) + l%r1(i))
         end do
         call arctan2(n, y, x, angle)
         plain = plain + side*(b*dr*l%mean(:n) - h(:n)*angle(:n))
      end do
      weighted = (p%rho*(1 - versine)*plain + weighted/2)/(dr*dz)
      plain = plain/(dr*dz)
   end subroutine by_sides
end module revolved_potential
