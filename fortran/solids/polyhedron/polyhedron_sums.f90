!> The sums over edges and faces, with a point to a vector lane.
!>
!> Every term follows from the distances to the vertices. Beside its own edge or face that
!> cancels, and the term is redone in double-double. Each lane also estimates its rounding error.
module polyhedron_sums
   use kinds, only: wp
   use vector_math, only: log_ratio, arctan2
   use double_double, only: twofold
   use polyhedron_data, only: mesh, chunk, row, column
   use polyhedron_precise, only: ray, ray_to, edge_gap, edge_slopes, face_tangent
   implicit none (type, external)
   private
   public :: lane_sums, start_sums, add_faces, add_edges, add_slopes, hopeless

   integer, parameter :: group = 8  !! terms at a time
   real(wp), parameter :: most_loss = 512  !! a term that loses more than this factor is redone
   real(wp), parameter :: hopeless = 1.0e200_wp  !! the noise of a point that may be on an edge

   type :: lane_sums
      real(wp) :: point(chunk, 3), rounding(chunk, 3)
      real(wp) :: blur(chunk)  !! the rounding in any direction, amply
      !> 4 pi times the result, with the sum of omega in column 6 of a tensor. Terms go into
      !> `part`, and from there into `k` without loss.
      real(wp) :: k(chunk, 7), part(chunk, 7)
      real(wp) :: noise2(chunk)  !! the squared rounding error, in steps of the working kind
   end type lane_sums

contains

   pure subroutine start_sums(n, body, s, r)
      integer, intent(in) :: n
      type(mesh), intent(in) :: body
      type(lane_sums), intent(inout) :: s
      real(wp), intent(out) :: r(n, size(body%vertices, 2))
      real(wp) :: v(3)
      integer :: j

      do j = 1, size(body%vertices, 2)
         v = body%vertices(:, j)
         r(:, j) = sqrt((v(1) - s%point(:n, 1))**2 + (v(2) - s%point(:n, 2))**2 &
                        + (v(3) - s%point(:n, 3))**2)
      end do
      s%blur(:n) = 4*(s%rounding(:n, 1) + s%rounding(:n, 2) + s%rounding(:n, 3))
      s%k(:n, :) = 0
      s%part(:n, :) = 0
      s%noise2(:n) = 0
   end subroutine start_sums

   pure subroutine carry(n, columns, s)
      integer, intent(in) :: n, columns
      type(lane_sums), intent(inout) :: s
      real(wp) :: total
      integer :: i, j

      do j = 1, columns
         do i = 1, n
            total = s%k(i, j) + s%part(i, j)
            s%part(i, j) = s%part(i, j) - (total - s%k(i, j))
            s%k(i, j) = total
         end do
      end do
   end subroutine carry

   pure type(ray) function ray_of(body, vertex, s, i)
      type(mesh), intent(in) :: body
      integer, intent(in) :: vertex, i
      type(lane_sums), intent(in) :: s
      real(wp) :: point(3)

      point = s%point(i, :)
      ray_of = ray_to(body%vertices(:, vertex), point)
   end function ray_of

   !> Whether any of the margins is negative. Unlike `any`, `count` is vectorised.
   pure logical function any_short(n, margin)
      integer, intent(in) :: n
      real(wp), intent(in) :: margin(n)

      any_short = count(margin < 0) > 0
   end function any_short

   pure subroutine add_faces(n, body, s, r)
      integer, intent(in) :: n
      type(mesh), intent(in) :: body
      type(lane_sums), intent(inout) :: s
      real(wp), intent(in) :: r(n, size(body%vertices, 2))
      real(wp), dimension(n, group) :: num, den, error, margin, half
      real(wp) :: normal(3), v(3), side2(3), weight(5), area, reach
      real(wp) :: r1, r2, r3, gross, height, base, triple, by_modulus2, turn, slack
      integer :: first, used, c(3), i, j

      do first = 0, size(body%faces) - 1, group
         used = min(group, size(body%faces) - first)
         do j = 1, used
            c = body%faces(first + j)%corner
            normal = body%faces(first + j)%normal%high
            side2 = 0.5_wp*body%faces(first + j)%side2
            area = body%faces(first + j)%double_area%high
            reach = 16*body%faces(first + j)%by_longest
            v = body%vertices(:, c(1))
            do i = 1, n
               r1 = r(i, c(1))
               r2 = r(i, c(2))
               r3 = r(i, c(3))
               gross = 0.5_wp*(r1 + r2)*(r2 + r3)*(r3 + r1)
               base = gross - (r1*side2(1) + r2*side2(2) + r3*side2(3))
               height = normal(1)*(v(1) - s%point(i, 1)) + normal(2)*(v(2) - s%point(i, 2)) &
                        + normal(3)*(v(3) - s%point(i, 3))
               slack = abs(normal(1))*s%rounding(i, 1) + abs(normal(2))*s%rounding(i, 2) &
                       + abs(normal(3))*s%rounding(i, 3)
               triple = area*height
               by_modulus2 = 1/(triple**2 + base**2 + tiny(base))
               error(i, j) = (area*r1*abs(base) + abs(triple)*gross)*by_modulus2
               margin(i, j) = 1 - error(i, j)*(1/most_loss) &
                              - (reach*s%blur(i)*gross)**2*by_modulus2
               turn = merge(-1.0_wp, 1.0_wp, max(abs(height) - slack, base) <= 0)
               num(i, j) = turn*triple
               den(i, j) = turn*base
            end do
         end do
         if (any_short(n*used, margin)) then
            do j = 1, used
               do i = 1, n
                  if (margin(i, j) >= 0) cycle
                  call redo_face(body, first + j, s, i, num(i, j), den(i, j), error(i, j))
               end do
            end do
         end if
         call arctan2(n*used, num, den, half)
         do j = 1, used
            normal = body%faces(first + j)%normal%high
            weight = -2*normal(row)*normal(column)
            do i = 1, n
               s%part(i, :5) = s%part(i, :5) + weight*half(i, j)
               s%part(i, 6) = s%part(i, 6) + 2*half(i, j)
               s%noise2(i) = s%noise2(i) + 4*error(i, j)**2
            end do
         end do
         call carry(n, 6, s)
      end do
   end subroutine add_faces

   pure subroutine redo_face(body, f, s, i, num, den, error)
      type(mesh), intent(in) :: body
      integer, intent(in) :: f, i
      type(lane_sums), intent(inout) :: s
      real(wp), intent(out) :: num, den, error
      type(ray) :: a, b, c
      type(twofold) :: top, bottom
      real(wp) :: rounding(3)
      logical :: in_plane

      a = ray_of(body, body%faces(f)%corner(1), s, i)
      b = ray_of(body, body%faces(f)%corner(2), s, i)
      c = ray_of(body, body%faces(f)%corner(3), s, i)
      rounding = s%rounding(i, :)
      call face_tangent(body%faces(f), a, b, c, rounding, top, bottom, in_plane)
      num = top%high
      den = bottom%high
      error = 2*abs(num)/(abs(num) + max(den, 0.0_wp) + tiny(num))
      if (max(abs(num), abs(den)) > s%blur(i)*(a%r%high + b%r%high + c%r%high)**2) return
      s%noise2(i) = hopeless
   end subroutine redo_face

   !> L = ln((r1 + r2 + length)/(r1 + r2 - length)).
   pure subroutine add_edges(n, body, s, r)
      integer, intent(in) :: n
      type(mesh), intent(in) :: body
      type(lane_sums), intent(inout) :: s
      real(wp), intent(in) :: r(n, size(body%vertices, 2))
      real(wp), dimension(n, group) :: num, den, excess, margin, line
      real(wp) :: weight(5), length, fold, square, loss
      type(twofold) :: gap
      integer :: first, used, tail, head, i, j

      do first = 0, body%solid%folded - 1, group
         used = min(group, body%solid%folded - first)
         do j = 1, used
            tail = body%edges(first + j)%tail
            head = body%edges(first + j)%head
            length = body%edges(first + j)%length%high
            do i = 1, n
               num(i, j) = (r(i, tail) + r(i, head)) + length
               den(i, j) = (r(i, tail) + r(i, head)) - length
               excess(i, j) = 2*length
               margin(i, j) = den(i, j) - (length/most_loss + s%blur(i))
            end do
         end do
         if (any_short(n*used, margin)) then
            do j = 1, used
               do i = 1, n
                  if (margin(i, j) >= 0) cycle
                  associate (edge => body%edges(first + j))
                     gap = edge_gap(edge, ray_of(body, edge%tail, s, i), &
                                    ray_of(body, edge%head, s, i))
                  end associate
                  den(i, j) = max(gap%high, s%blur(i))
                  if (gap%high <= s%blur(i)) s%noise2(i) = hopeless
               end do
            end do
         end if
         call log_ratio(n*used, num, den, excess, line)
         do j = 1, used
            weight = body%edges(first + j)%e%high
            fold = body%edges(first + j)%fold
            do i = 1, n
               s%part(i, :5) = s%part(i, :5) + weight*line(i, j)
               ! An error in the distances is magnified by sinh(L), for which this stands in.
               square = merge(0.0_wp, line(i, j)**2, margin(i, j) < 0)
               loss = 2 + square*(0.2_wp + 0.025_wp*square)
               s%noise2(i) = s%noise2(i) + (fold*line(i, j)*loss)**2
            end do
         end do
         call carry(n, 5, s)
      end do
   end subroutine add_edges

   !> The whole gradient.
   pure subroutine add_slopes(n, body, s, r)
      integer, intent(in) :: n
      type(mesh), intent(in) :: body
      type(lane_sums), intent(inout) :: s
      real(wp), intent(in) :: r(n, size(body%vertices, 2))
      real(wp) :: line(chunk, 3), turn(chunk, 3), loss(chunk), margin(chunk)
      real(wp) :: v(3), w(3), t(3), a(3), b(3), e(3), f(3), length, fold, r1, r2, gap, factor
      integer :: tail, head, i, j

      do j = 1, body%solid%folded
         tail = body%edges(j)%tail
         head = body%edges(j)%head
         length = body%edges(j)%length%high
         v = body%vertices(:, tail)
         w = body%vertices(:, head)
         t = w - v
         do i = 1, n
            r1 = r(i, tail)
            r2 = r(i, head)
            a = v - s%point(i, :)
            b = w - s%point(i, :)
            gap = (r1 + r2) - length
            margin(i) = gap - (length/most_loss + s%blur(i))
            factor = 2/(max(gap*(r1 + r2 + length)*r1*r2, 1.0e-200_wp))
            loss(i) = 2 + 0.5_wp*factor*(r1 + r2)*(r1 + r2 + length)*r1*r2
            line(i, :) = (factor*length)*(r2*a + r1*b)
            factor = factor*(r1 + r2)
            turn(i, 1) = factor*(a(2)*t(3) - a(3)*t(2))
            turn(i, 2) = factor*(a(3)*t(1) - a(1)*t(3))
            turn(i, 3) = factor*(a(1)*t(2) - a(2)*t(1))
         end do
         if (any_short(n, margin)) then
            do i = 1, n
               if (margin(i) >= 0) cycle
               call redo_slopes(body, j, s, i, a, b)
               line(i, :) = a
               turn(i, :) = b
               loss(i) = 2
            end do
         end if
         e = body%edges(j)%e(:3)%high
         f = body%edges(j)%f%high
         fold = body%edges(j)%fold
         do i = 1, n
            a = line(i, :)
            b = turn(i, :)
            s%part(i, 1:2) = s%part(i, 1:2) + (e(1)*a(:2) - f(1)*b(:2))
            s%part(i, 3:4) = s%part(i, 3:4) + (e(2)*a(:2) - f(2)*b(:2))
            s%part(i, 5) = s%part(i, 5) + (e(1)*a(3) - f(1)*b(3))
            s%part(i, 6) = s%part(i, 6) + (e(3)*a(3) - f(3)*b(3))
            s%part(i, 7) = s%part(i, 7) + (e(2)*a(3) - f(2)*b(3))
            s%noise2(i) = s%noise2(i) + (fold*loss(i))**2*sum(a*a + b*b)
         end do
         if (modulo(j, group) == 0 .or. j == body%solid%folded) call carry(n, 7, s)
      end do
   end subroutine add_slopes

   pure subroutine redo_slopes(body, e, s, i, line, turn)
      type(mesh), intent(in) :: body
      integer, intent(in) :: e, i
      type(lane_sums), intent(inout) :: s
      real(wp), intent(out) :: line(3), turn(3)
      type(ray) :: a, b
      type(twofold) :: gap, wide_line(3), wide_turn(3)

      a = ray_of(body, body%edges(e)%tail, s, i)
      b = ray_of(body, body%edges(e)%head, s, i)
      gap = edge_gap(body%edges(e), a, b)
      if (gap%high <= s%blur(i)) then
         s%noise2(i) = hopeless
         line = 0
         turn = 0
      else
         call edge_slopes(body%edges(e), a, b, wide_line, wide_turn)
         line = wide_line%high
         turn = wide_turn%high
      end if
   end subroutine redo_slopes
end module polyhedron_sums
