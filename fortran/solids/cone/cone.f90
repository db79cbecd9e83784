!> The cone, with its base in the plane z = 0 and its apex above the origin.
!>
!> The base has no charge for a horizontal M, so by K's symmetry and trace the mantle gives all of
!> K. The mantle is a fan of lines. Far away their terms cancel, and the cone is a bundle of rods.
module cone
   use kinds, only: wp, two_pi
   use pairs, only: batch, pair_batch, want_inside, want_gradient, xx, yy, xz, xxx, xyy, xxz, yyz
   use shapes, only: tile_input, tile_shape, set_extent, cone_kernel, negative_size
   use gauss, only: gauss_node, gauss_weight
   use node_counts, only: add_logarithm, line_nodes
   use grouping, only: lane_groups, group_lanes, next_group
   use polar, only: polar_view, view_circle, turn_back
   use extrusion, only: finish
   use arcs, only: squared_depth
   use azimuth, only: quadrature, begin, next_panels, next_nodes, spread, add_nodes, totals
   use line_jets, only: line_view, add_line
   use near_faces, only: face_view, first_step, extrapolate
   implicit none (type, external)
   private
   public :: describe_cone, cone_field

   !> Columns of the shape, with the sine and cosine of half the opening angle. A site adds the
   !> point, the apex and the rim along the mantle as measured from it, and its height over that.
   integer, parameter :: radius = 1, height = 2, slant = 3, sine = 4, cosine = 5, &
                         rho = 6, level = 7, apex = 8, rim = 9, over = 10, ell = 11
   integer, parameter :: mantle = 1  !! the key of the fan; that of a bundle is its rods, plus 1
   integer, parameter :: most_rods = 32

   type :: cone_work
      type(polar_view) :: view
      type(quadrature) :: q
      type(lane_groups) :: groups
      type(line_view) :: line
      real(wp) :: site(batch, ell), s(batch, ell), jet(batch, 7), values(batch, 4)
      integer :: rule(batch)
   end type cone_work

contains

   pure subroutine describe_cone(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape
      real(wp) :: sides(2), length

      sides = tile%size([1, 3])
      if (any(sides < 0)) shape%fault = negative_size
      if (any(sides <= 0)) return
      shape%kernel = cone_kernel
      shape%cost = 3
      call set_extent(shape, sides([1, 1, 2]))
      shape%thinnest = sides([1, 1, 2])
      sides = shape%per_metre*sides
      length = norm2(sides)
      shape%count = cosine
      shape%values(:cosine) = [sides, length, sides/length]
   end subroutine describe_cone

   subroutine cone_field(p)
      type(pair_batch), intent(inout) :: p
      type(cone_work), allocatable :: work
      type(face_view), allocatable :: face
      real(wp), allocatable :: res(:, :)
      integer :: n

      n = p%n
      allocate (work)
      call locate(p, work)
      if (p%want == want_inside) return
      call integrate(p, work)
      if (p%want /= want_gradient) return
      allocate (face, res(batch, 9))
      associate (s => work%site)
         face%height(:n) = s(:n, over)
         face%normal(:n, 1) = s(:n, cosine)*work%view%cos_phi(:n)
         face%normal(:n, 2) = s(:n, cosine)*work%view%sin_phi(:n)
         face%normal(:n, 3) = s(:n, sine)
         face%step(:n, 1) = first_step*min(s(:n, rho), s(:n, rim), -s(:n, apex))
         face%step(:n, 2) = face%step(:n, 1)
      end associate
      res(:n, :7) = p%k(:n, :)
      res(:n, 8:) = 0
      call extrapolate(p, .true., face, off_faces, res)
      p%k(:n, :) = res(:n, :7)
   end subroutine cone_field

   subroutine off_faces(p, closed, res)
      type(pair_batch), intent(inout) :: p
      logical, intent(in) :: closed
      real(wp), intent(out) :: res(batch, 9)
      type(cone_work), allocatable :: work

      allocate (work)
      call locate(p, work)
      if (closed) call integrate(p, work)
      res(:p%n, :7) = p%k(:p%n, :)
      res(:p%n, 8:) = 0
   end subroutine off_faces

   !> Sets the sites, `inside` and `on_edge`.
   pure subroutine locate(p, work)
      type(pair_batch), intent(inout) :: p
      type(cone_work), intent(inout) :: work
      real(wp) :: out, z, top, gap
      integer :: i

      call view_circle(p, work%view)
      associate (s => work%site)
         s(:p%n, :cosine) = p%shape(:p%n, :cosine)
         do i = 1, p%n
            s(i, rho) = work%view%rho(i)
            s(i, ell) = p%ell(i)
            out = s(i, rho) - s(i, radius)
            out = merge(0.0_wp, out, abs(out) <= p%rounding(i, 1))
            z = merge(0.0_wp, p%z(i), abs(p%z(i)) <= p%rounding(i, 3))
            top = p%z(i) - s(i, height)
            top = merge(0.0_wp, top, abs(top) <= p%rounding(i, 3))
            s(i, level) = z
            s(i, apex) = top*s(i, cosine) - s(i, rho)*s(i, sine)
            s(i, rim) = z*s(i, cosine) - out*s(i, sine)
            gap = merge(s(i, rho)*s(i, cosine) + top*s(i, sine), &
                        out*s(i, cosine) + z*s(i, sine), s(i, apex) + s(i, rim) > 0)
            gap = merge(0.0_wp, gap, max(s(i, apex), -s(i, rim), abs(gap) - p%rounding(i, 1) &
                                         *s(i, cosine) - p%rounding(i, 3)*s(i, sine)) < 0)
            s(i, over) = gap
            gap = max(gap, -z)
            p%inside(i) = merge(0.5_wp, 0.0_wp, gap <= 0) + merge(0.5_wp, 0.0_wp, gap < 0)
            p%on_edge(i) = merge(1.0_wp, 0.0_wp, &
                                 min(abs(out) + abs(z), s(i, rho) + abs(top)) == 0)
         end do
         do i = 1, p%n
            if (p%on_edge(i) == 0) cycle
            p%inside(i) = merge(0.5_wp*s(i, sine)**2/(1 + s(i, cosine)), &
                                atan2(s(i, cosine), s(i, sine))/two_pi, s(i, rho) == 0)
         end do
      end associate
   end subroutine locate

   subroutine integrate(p, work)
      type(pair_batch), intent(inout) :: p
      type(cone_work), intent(inout) :: work
      real(wp), parameter :: ones(batch) = 1
      integer :: key(batch), order, columns, j

      order = merge(2, 1, p%want == want_gradient)
      columns = 2 + order
      call plan(p%n, order, work)
      associate (q => work%q)
         do while (next_panels(q, p%n))
            key(:q%count) = work%rule(q%lane(:q%count))
            call group_lanes(q%count, key, work%groups)
            do while (next_group(work%groups))
               do while (next_nodes(q, work%groups))
                  call spread(q, ell, work%site, work%s)
                  work%line%w(:q%n) = work%s(:q%n, rho)*q%sine(:q%n)
                  work%line%ell(:q%n) = work%s(:q%n, ell)
                  work%jet(:q%n, :2*order + 3) = 0
                  if (work%groups%key == mantle) then
                     call set_mantle(q%n, order, work)
                  else
                     call set_rods(q%n, order + 1, work%groups%key - 1, work)
                  end if
                  do j = 1, columns
                     call add_nodes(q, j, work%values(:, j), .false.)
                  end do
               end do
            end do
         end do
         work%values(:p%n, :) = 0
         call totals(q, p%n, ones, work%values)
      end associate
      p%k(:p%n, :) = 0
      if (order == 1) p%k(:p%n, [xx, yy, xz]) = work%values(:p%n, :3)
      if (order == 2) p%k(:p%n, [xxx, xyy, xxz, yyz]) = work%values(:p%n, :)
      call turn_back(p, work%view)
      call finish(p)
   end subroutine integrate

   pure subroutine plan(n, order, work)
      integer, intent(in) :: n, order
      type(cone_work), intent(inout) :: work
      logical, parameter :: all_lanes(batch) = .true., none(batch) = .false.
      real(wp), dimension(batch) :: distance2, clear2, reach, loss, depth2, decay
      real(wp) :: distance
      integer :: rods(batch), i

      associate (s => work%site)
         do i = 1, n
            distance2(i) = max(s(i, apex), -s(i, rim), 0.0_wp)**2 + s(i, over)**2 + s(i, ell)**2
            distance = sqrt(distance2(i))
            clear2(i) = max(distance - s(i, radius), 0.0_wp)**2
            reach(i) = min(s(i, radius), s(i, rho) + distance)
            loss(i) = distance*(s(i, slant) + distance)/(s(i, radius)*s(i, slant))
         end do
         call line_nodes(n, 33.0_wp, 2, s(:, slant), clear2, rods)
         do i = 1, n
            work%rule(i) = mantle
            if (loss(i) > 100 .and. rods(i) <= most_rods) then
               work%rule(i) = rods(i) + 1
               distance2(i) = clear2(i)
               loss(i) = 0
            else if (order == 2) then
               loss(i) = loss(i) + s(i, radius)/sqrt(distance2(i))
            end if
         end do
      end associate
      call squared_depth(n, distance2, work%view%rho, reach, depth2)
      call add_logarithm(n, 28.0_wp + 2*order, loss, decay)
      call begin(work%q, n, work%view, all_lanes, none, depth2, decay, all_lanes, 2 + order)
   end subroutine plan

   !> K_ij is minus the derivative by i of the potential of the charge n_j.
   pure subroutine set_mantle(n, order, work)
      integer, intent(in) :: n, order
      type(cone_work), intent(inout) :: work
      real(wp) :: fall, c, s, a, b, dp, pp, pz, pw, zw, ww
      integer :: i

      associate (site => work%s, line => work%line, jet => work%jet, values => work%values)
         do i = 1, n
            fall = site(i, rho)*work%q%versine(i)
            line%u1(i) = site(i, apex) + fall*site(i, sine)
            line%u2(i) = site(i, rim) + fall*site(i, sine)
            line%v(i) = site(i, over) - fall*site(i, cosine)
            line%length(i) = site(i, slant)
            line%slope(i) = -site(i, radius)*site(i, cosine)
            line%weight(i) = -line%slope(i)*line%u1(i)
         end do
         call add_line(n, order, .true., .false., line, jet)
         do i = 1, merge(n, 0, order == 1)
            c = work%q%cosine(i)
            s = work%q%sine(i)
            dp = site(i, sine)*jet(i, 1) + site(i, cosine)*jet(i, 2)
            values(i, 1) = c*(c*dp + s*jet(i, 3))
            values(i, 2) = s*(s*dp - c*jet(i, 3))
            values(i, 3) = c*(site(i, sine)*jet(i, 2) - site(i, cosine)*jet(i, 1))
         end do
         do i = 1, merge(n, 0, order == 2)
            c = work%q%cosine(i)
            s = work%q%sine(i)
            a = site(i, sine)
            b = site(i, cosine)
            pp = a*a*jet(i, 1) + 2*a*b*jet(i, 2) + b*b*jet(i, 3)
            pz = a*b*(jet(i, 3) - jet(i, 1)) + (a*a - b*b)*jet(i, 2)
            pw = a*jet(i, 4) + b*jet(i, 5)
            zw = a*jet(i, 5) - b*jet(i, 4)
            ww = -jet(i, 1) - jet(i, 3)
            values(i, 1) = c*(c*c*pp + 2*c*s*pw + s*s*ww)
            values(i, 2) = c*(s*s*pp - 2*c*s*pw + c*c*ww)
            values(i, 3) = c*(c*pz + s*zw)
            values(i, 4) = s*(s*pz - c*zw)
         end do
      end associate
   end subroutine set_mantle

   pure subroutine set_rods(n, order, rods, work)
      integer, intent(in) :: n, order, rods
      type(cone_work), intent(inout) :: work
      real(wp) :: place, c, s
      integer :: i, j

      associate (site => work%s, line => work%line, jet => work%jet, values => work%values)
         line%u1(:n) = -site(:n, level)
         do j = 1, rods
            place = 0.5_wp*(1 + gauss_node(j, rods))
            line%length(:n) = (1 - place)*site(:n, height)
            line%u2(:n) = line%u1(:n) + line%length(:n)
            line%v(:n) = site(:n, rho)*work%q%cosine(:n) - place*site(:n, radius)
            line%weight(:n) = 0.5_wp*gauss_weight(j, rods)*place*site(:n, radius)**2*line%length(:n)
            call add_line(n, order, .false., .true., line, jet)
         end do
         do i = 1, merge(n, 0, order == 2)
            c = work%q%cosine(i)
            s = work%q%sine(i)
            values(i, 1) = c*c*jet(i, 1) + 2*c*s*jet(i, 4) - s*s*(jet(i, 1) + jet(i, 3))
            values(i, 2) = -values(i, 1) - jet(i, 3)
            values(i, 3) = c*jet(i, 2) + s*jet(i, 5)
         end do
         do i = 1, merge(n, 0, order == 3)
            c = work%q%cosine(i)
            s = work%q%sine(i)
            values(i, 1) = c*c*(c*jet(i, 1) + 3*s*jet(i, 5)) &
                           - s*s*(3*c*(jet(i, 1) + jet(i, 3)) + s*(jet(i, 5) + jet(i, 7)))
            values(i, 2) = -values(i, 1) - c*jet(i, 3) - s*jet(i, 7)
            values(i, 3) = c*c*jet(i, 2) + 2*c*s*jet(i, 6) - s*s*(jet(i, 2) + jet(i, 4))
            values(i, 4) = -values(i, 3) - jet(i, 4)
         end do
      end associate
   end subroutine set_rods
end module cone
