!> One point at a time in double-double: single terms beside an edge, and whole sums that cancel.
module polyhedron_precise
   use kinds, only: wp, pi
   use double_double, only: twofold, assignment(=), operator(+), operator(-), operator(*), &
                            operator(/), sqrt
   use double_double_math, only: log_ratio, arctan2
   use polyhedron_data, only: mesh, face_data, edge_data, row, column, gradient_of, &
                              gradient_along, difference, dot, cross
   implicit none (type, external)
   private
   public :: ray, ray_to, edge_gap, edge_slopes, face_tangent, precise_sum

   !> From the point to a vertex.
   type :: ray
      type(twofold) :: v(3), r
   end type ray

contains

   pure type(twofold) function logarithm(num, den)
      type(twofold), intent(in) :: num, den
      type(twofold) :: res(1)

      call log_ratio(1, [num], [den], [num - den], res)
      logarithm = res(1)
   end function logarithm

   pure type(ray) function ray_to(vertex, point) result(a)
      real(wp), intent(in) :: vertex(3), point(3)

      a%v = difference(vertex, point)
      a%r = sqrt(dot(a%v, a%v))
   end function ray_to

   !> |a| |b| + a.b, which vanishes on the edge.
   pure type(twofold) function edge_product(a, b) result(q)
      type(ray), intent(in) :: a, b
      type(twofold) :: crossed(3)

      q = dot(a%v, b%v)
      if (q%high >= 0) then
         q = a%r*b%r + q
      else
         crossed = cross(a%v, b%v)
         q = dot(crossed, crossed)/(a%r*b%r - q)
      end if
   end function edge_product

   !> |a| + |b| - length.
   pure type(twofold) function edge_gap(edge, a, b)
      type(edge_data), intent(in) :: edge
      type(ray), intent(in) :: a, b

      edge_gap = 2*edge_product(a, b)/(a%r + b%r + edge%length)
   end function edge_gap

   !> The gradient of L, and the edge's share in that of omega. The point is not on the edge.
   pure subroutine edge_slopes(edge, a, b, line, turn)
      type(edge_data), intent(in) :: edge
      type(ray), intent(in) :: a, b
      type(twofold), intent(out) :: line(3), turn(3)
      type(twofold) :: factor

      factor = 1/(edge_product(a, b)*a%r*b%r)
      line = (factor*edge%length)*(b%r*a%v + a%r*b%v)
      turn = cross(a%v, b%v)
      turn = (factor*(a%r + b%r))*turn
   end subroutine edge_slopes

   !> tan(omega/2) = num/den (A. van Oosterom and J. Strackee, IEEE Trans. Biomed. Eng. 30, 125,
   !> 1983). On the face, half a turn takes the angle to the mean of both sides.
   pure subroutine face_tangent(face, a, b, c, rounding, num, den, in_plane)
      type(face_data), intent(in) :: face
      type(ray), intent(in) :: a, b, c
      real(wp), intent(in) :: rounding(3)
      type(twofold), intent(out) :: num, den
      logical, intent(out) :: in_plane
      type(twofold) :: height

      height = dot(face%normal, a%v)
      num = face%double_area*height
      den = a%r*(b%r*c%r + dot(b%v, c%v)) + b%r*dot(c%v, a%v) + c%r*dot(a%v, b%v)
      in_plane = abs(height%high) <= sum(abs(face%normal%high)*rounding)
      if (.not. in_plane .or. den%high >= 0) return
      num = -num
      den = -den
   end subroutine face_tangent

   !> Whether the point is within rounding of an edge, between its ends.
   pure logical function holds(a, b, rounding)
      type(ray), intent(in) :: a, b
      real(wp), intent(in) :: rounding(3)
      type(twofold) :: crossed(3)
      real(wp) :: along(3)

      holds = sum(a%v%high*b%v%high) < 0
      if (.not. holds) return
      crossed = cross(a%v, b%v)
      along = abs(b%v%high - a%v%high)
      holds = all(abs(crossed%high) <= along([2, 3, 1])*rounding([3, 1, 2]) &
                  + along([3, 1, 2])*rounding([2, 3, 1]))
   end function holds

   !> 4 pi times K or its gradient. An edge that holds the point has its logarithm taken at the
   !> distance ell, and is left out of the gradient.
   pure subroutine precise_sum(body, gradient, point, rounding, ell, k, inside, on_edge)
      type(mesh), intent(in) :: body
      logical, intent(in) :: gradient
      real(wp), intent(in) :: point(3), rounding(3), ell
      real(wp), intent(out) :: k(7), inside
      logical, intent(out) :: on_edge
      type(ray), allocatable :: rays(:)
      logical, allocatable :: held(:)
      type(twofold) :: total(7), line(3), turn(3), integral, angles
      logical :: at_end, on_it
      integer :: i, j

      allocate (rays(size(body%vertices, 2)), held(size(body%faces)))
      do i = 1, size(rays)
         rays(i) = ray_to(body%vertices(:, i), point)
      end do
      total = 0
      angles = 0
      held = .false.
      on_edge = .false.
      do i = 1, size(body%edges)
         associate (edge => body%edges(i), a => rays(body%edges(i)%tail), &
                    b => rays(body%edges(i)%head))
            at_end = all(abs(a%v%high) <= rounding) .or. all(abs(b%v%high) <= rounding)
            on_it = at_end .or. holds(a, b, rounding)
            if (on_it) held(edge%face(1)) = .true.
            if (on_it) held(edge%face(2)) = .true.
            on_edge = on_edge .or. (on_it .and. edge%sharp)
            if (edge%fold == 0 .or. (gradient .and. on_it)) cycle
            if (gradient) then
               call edge_slopes(edge, a, b, line, turn)
               do j = 1, 7
                  total(j) = total(j) + edge%e(gradient_of(j))*line(gradient_along(j)) &
                             - edge%f(gradient_of(j))*turn(gradient_along(j))
               end do
               cycle
            else if (at_end) then
               integral = logarithm(edge%length + edge%length, twofold(ell, 0))
            else if (on_it) then
               integral = logarithm(4*a%r*b%r, twofold(ell**2, 0))
            else
               integral = logarithm(a%r + b%r + edge%length, edge_gap(edge, a, b))
            end if
            total(:5) = total(:5) + integral*edge%e
         end associate
      end do
      if (.not. gradient) call add_faces(body, rays, held, rounding, total, angles)
      k = total%high
      inside = angles%high/(4*pi)
   end subroutine precise_sum

   !> A point on the surface is in the plane of every face that passes within rounding of it.
   pure subroutine add_faces(body, rays, held, rounding, total, angles)
      type(mesh), intent(in) :: body
      type(ray), intent(in) :: rays(:)
      logical, intent(in) :: held(:)  !! whether a side of each face holds the point
      real(wp), intent(in) :: rounding(3)
      type(twofold), intent(inout) :: total(7), angles
      type(twofold) :: num(1), den(1), half(1), omega
      logical :: in_plane, on_side
      integer :: i, j

      on_side = any(held)
      do i = 1, size(body%faces)
         if (held(i)) cycle
         associate (face => body%faces(i), corner => body%faces(i)%corner)
            call face_tangent(face, rays(corner(1)), rays(corner(2)), rays(corner(3)), rounding, &
                              num(1), den(1), in_plane)
            if (in_plane .and. on_side) cycle
            call arctan2(1, num, den, half)
            omega = half(1) + half(1)
            angles = angles + omega
            do j = 1, 5
               total(j) = total(j) - omega*face%normal(row(j))*face%normal(column(j))
            end do
         end associate
      end do
   end subroutine add_faces
end module polyhedron_precise
