
   !> L and omega, or the gradient of L, for points in and about the tetrahedron.
   pure subroutine near_terms(t)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_rays) :: rays
      NUMBER :: a(3), b(3), c(3), clearance(chunk)
      integer :: i, j, e

      do j = 1, 4
         do i = 1, t%n
            a = t%vertex(i, :, j) - t%point(i, :)
            rays%ray(i, :, j) = a
            rays%r(i, j) = sqrt(dot(a, a))
         end do
      end do
      clearance = 1
      do e = 1, 6
         do i = 1, t%n
            a = rays%ray(i, :, tail(e))
            b = rays%ray(i, :, head(e))
            c = cross(a, b)
            rays%crossed(i, :, e) = c
            rays%dotted(i, e) = dot(a, b)
            rays%crossed2(i, e) = dot(c, c) + t%ell(i)**2*t%length2(i, e)
            c = t%rounding(i, :)
            clearance(i) = min(clearance(i), rays%crossed2(i, e) &
                               - 4*(dot(c, c) + t%ell(i)**2)*t%length2(i, e))
         end do
      end do
      rays%off_edge = 1
      t%on_edge = 0
      do i = 1, t%n
         if (clearance(i) <= 0) call snap_to_edges(i, t, rays)
      end do
      t%noise2 = 0
      if (t%gradient) then
         t%inside = 0
         call near_slopes(t, rays)
      else
         call near_lines(t, rays)
         call near_angles(t, rays)
      end if
   end subroutine near_terms

   !> Puts a point that is within rounding of a corner or an edge at the distance ell from it.
   pure subroutine snap_to_edges(i, t, rays)
      integer, intent(in) :: i
      type(tetrahedron_view), intent(inout) :: t
      type(corner_rays), intent(inout) :: rays
      NUMBER :: rounding(3), along(3), ray(3), slack(3)
      logical :: at_corner(4)
      integer :: j, e

      rounding = t%rounding(i, :)
      do j = 1, 4
         at_corner(j) = all(abs(rays%ray(i, :, j)) - rounding <= 0)
         if (at_corner(j)) rays%r(i, j) = t%ell(i)
      end do
      do e = 1, 6
         if (at_corner(tail(e)) .or. at_corner(head(e))) then
            rays%dotted(i, e) = 0
         else
            along = t%edge(i, :, e)
            ray = rays%ray(i, :, tail(e))
            slack = abs(along([2, 3, 1]))*rounding([3, 1, 2]) &
                    + abs(along([3, 1, 2]))*rounding([2, 3, 1])
            if (rays%dotted(i, e) >= 0 .or. any(abs(cross(ray, along)) - slack > 0)) cycle
         end if
         rays%crossed2(i, e) = t%ell(i)**2*t%length2(i, e)
         rays%off_edge(i, e) = 0
         t%on_edge(i) = 1
      end do
   end subroutine snap_to_edges

   !> |a| |b| + a.b as num/den, for the rays to the ends of an edge. It vanishes on the edge.
   elemental subroutine edge_product(lengths, dotted, crossed2, num, den)
      NUMBER, intent(in) :: lengths, dotted, crossed2  !! |a| |b|, a.b and |a x b|**2
      NUMBER, intent(out) :: num, den
      NUMBER :: both, across2, one

      one = 1
      both = lengths + abs(dotted)
      across2 = crossed2
      num = merge(across2, both, dotted < 0)
      den = merge(both, one, dotted < 0)
   end subroutine edge_product

   !> L = ln((r1 + r2 + length)/(r1 + r2 - length)).
   pure subroutine near_lines(t, rays)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_rays), intent(in) :: rays
      NUMBER, dimension(chunk) :: length, num, den, excess, integral
      NUMBER :: r1, r2, q_num, q_den
      integer :: i, e

      do e = 1, 6
         do i = 1, t%n
            r1 = rays%r(i, tail(e))
            r2 = rays%r(i, head(e))
            length(i) = sqrt(t%length2(i, e))
            call edge_product(r1*r2, rays%dotted(i, e), rays%crossed2(i, e), q_num, q_den)
            num(i) = (r1 + r2 + length(i))**2*q_den
            den(i) = 2*q_num
            excess(i) = 2*length(i)*(r1 + r2 + length(i))*q_den
         end do
         call log_ratio(t%n, num, den, excess, integral)
         do i = 1, t%n
            t%line(i, e) = integral(i)/length(i)
            t%noise2(i) = t%noise2(i) + integral(i)**2
         end do
      end do
   end subroutine near_lines

   !> The solid angles (A. van Oosterom and J. Strackee, IEEE Trans. Biomed. Eng. 30, 125, 1983),
   !> and from their sum the share of the point that is inside.
   pure subroutine near_angles(t, rays)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_rays), intent(in) :: rays
      real(wp), parameter :: unsure = 1.0e30_wp  !! more noise than any NUMBER accepts
      NUMBER, dimension(chunk) :: num, den, half, total
      NUMBER :: a(3), b(3), r(3), cubed, triple, base, slack, off_edges, turn, share, whole
      integer :: i, f

      total = 0
      do f = 1, 4
         do i = 1, t%n
            r = [rays%r(i, corner(1, f)), rays%r(i, corner(2, f)), rays%r(i, corner(3, f))]
            cubed = r(1)*r(2)*r(3)
            a = rays%ray(i, :, corner(1, f))
            b = rays%crossed(i, :, side(1, f))
            triple = way(1, f)*dot(a, b)
            base = cubed + r(1)*rays%dotted(i, side(1, f)) + r(2)*rays%dotted(i, side(2, f)) &
                   + r(3)*rays%dotted(i, side(3, f))
            a = abs(t%normal(i, :, f))
            b = t%rounding(i, :)
            slack = abs(triple) - dot(a, b)
            off_edges = rays%off_edge(i, side(1, f))*rays%off_edge(i, side(2, f)) &
                        *rays%off_edge(i, side(3, f))
            ! On the face, half a turn takes the angle to the mean of both sides.
            turn = merge(-1.0_wp, 1.0_wp, max(slack, base) <= 0)
            num(i) = off_edges*turn*triple
            den(i) = turn*base
            t%noise2(i) = t%noise2(i) + off_edges &
                          *(4*cubed**2/(triple**2 + base**2 + (STEP*cubed)**2) &
                            + merge(unsure, 0.0_wp, max(abs(slack) - (2*STEP)*cubed, base) < 0))
         end do
         call arctan2(t%n, num, den, half)
         t%angle(:t%n, f) = 2*half(:t%n)
         total(:t%n) = total(:t%n) + half(:t%n)
      end do
      do i = 1, t%n
         share = (1/(2*pi))*total(i)
         whole = merge(0.5_wp, 0.0_wp, 4*share > 1) + merge(0.5_wp, 0.0_wp, 4*share > 3)
         t%inside(i) = merge(share, whole, t%on_edge(i) > 0)
      end do
   end subroutine near_angles

   !> An edge that holds the point is left out.
   pure subroutine near_slopes(t, rays)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_rays), intent(in) :: rays
      NUMBER :: r1, r2, q_num, q_den, factor
      integer :: i, e

      do e = 1, 6
         do i = 1, t%n
            r1 = rays%r(i, tail(e))
            r2 = rays%r(i, head(e))
            call edge_product(r1*r2, rays%dotted(i, e), rays%crossed2(i, e), q_num, q_den)
            factor = rays%off_edge(i, e)*q_den/(q_num*r1*r2 + tiny(1.0_wp))
            t%slope(i, :, e) = factor*(r2*rays%ray(i, :, tail(e)) + r1*rays%ray(i, :, head(e)))
            t%noise2(i) = t%noise2(i) + 4*t%length2(i, e)*(factor*r1*r2)**2
         end do
      end do
   end subroutine near_slopes
