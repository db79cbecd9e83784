!> What is worked out once for a polyhedron.
!>
!> 4 pi K is the sum of E L over the edges, less the sum of n n omega over the faces. L is the
!> integral of 1/R along an edge, and omega the solid angle of a face, positive from inside. For
!> an edge of direction t, which runs anticlockwise in face 1 and clockwise in face 2,
!> E = (t x n1) n1 - (t x n2) n2. The gradient of omega is a sum over edges too, as in the law of
!> Biot and Savart, and there an edge has the weight F = n1 n1 - n2 n2.
module polyhedron_data
   use kinds, only: wp, eps
   use double_double, only: twofold, assignment(=), operator(+), operator(-), operator(*), &
                            operator(/), sqrt
   implicit none (type, external)
   private
   public :: face_data, edge_data, solid_data, mesh, describe_face, describe_edge
   public :: degree, chunk, row, column, gradient_of, gradient_along, difference, dot, cross

   integer, parameter :: degree = 26  !! of the series for far points
   integer, parameter :: chunk = 64  !! lanes at a time
   !> The indices of the columns xx, yy, xy, xz, yz of the module `pairs`.
   integer, parameter :: row(5) = [1, 2, 1, 1, 2], column(5) = [1, 2, 2, 3, 3]
   !> Each of its columns of the gradient is the derivative of one of those along an axis.
   integer, parameter :: gradient_of(7) = [1, 1, 2, 2, 1, 3, 2]
   integer, parameter :: gradient_along(7) = [1, 2, 1, 2, 3, 3, 3]

   type :: face_data
      type(twofold) :: normal(3), double_area
      real(wp) :: side2(3)  !! the squared length of the side opposite each corner
      real(wp) :: by_longest
      integer :: corner(3)
   end type face_data

   type :: edge_data
      type(twofold) :: length, e(5), f(3)
      real(wp) :: fold  !! |n1 - n2|, the size of E and F
      integer :: tail, head, face(2)
      logical :: sharp  !! whether the fold is more than the rounding of the vertices
   end type edge_data

   type :: solid_data
      real(wp) :: low(3), high(3), centre(3), radius, volume
      real(wp) :: series_from  !! the least distance for the series, in radii
      complex(wp) :: moments(-3:degree + 6, 0:degree)
      integer :: folded  !! the edges with any fold at all, which come first
   end type solid_data

   !> Lengths are in a unit in which the largest coordinate is about 1.
   type :: mesh
      real(wp), pointer, contiguous :: vertices(:, :) => null()
      type(face_data), pointer, contiguous :: faces(:) => null()
      type(edge_data), pointer, contiguous :: edges(:) => null()
      type(solid_data), pointer :: solid => null()
   end type mesh

contains

   !> a - b, exactly.
   elemental type(twofold) function difference(a, b)
      real(wp), intent(in) :: a, b

      difference = twofold(a, 0) + (-b)
   end function difference

   pure type(twofold) function dot(a, b)
      type(twofold), intent(in) :: a(3), b(3)

      dot = a(1)*b(1) + a(2)*b(2) + a(3)*b(3)
   end function dot

   pure function cross(a, b)
      type(twofold), intent(in) :: a(3), b(3)
      type(twofold) :: cross(3)

      cross(1) = a(2)*b(3) - a(3)*b(2)
      cross(2) = a(3)*b(1) - a(1)*b(3)
      cross(3) = a(1)*b(2) - a(2)*b(1)
   end function cross

   pure type(face_data) function describe_face(vertices, corner) result(face)
      real(wp), intent(in) :: vertices(:, :)
      integer, intent(in) :: corner(3)
      real(wp) :: a(3), b(3), c(3)
      type(twofold) :: normal(3), u(3), v(3)

      a = vertices(:, corner(1))
      b = vertices(:, corner(2))
      c = vertices(:, corner(3))
      face%corner = corner
      face%side2 = [sum((b - c)**2), sum((c - a)**2), sum((a - b)**2)]
      face%by_longest = 1/sqrt(maxval(face%side2) + 1.0e-100_wp)
      u = difference(b, a)
      v = difference(c, a)
      normal = cross(u, v)
      face%double_area = sqrt(dot(normal, normal))
      if (face%double_area%high > 1.0e-28_wp*maxval(face%side2)) then
         face%normal = normal/face%double_area
      else
         face%double_area = 0
         face%normal = 0
      end if
   end function describe_face

   pure type(edge_data) function describe_edge(vertices, faces, numbers) result(edge)
      real(wp), intent(in) :: vertices(:, :)
      type(face_data), intent(in) :: faces(:)
      integer, intent(in) :: numbers(4)  !! tail, head, face 1, face 2
      type(twofold) :: t(3), n1(3), n2(3), m1(3), m2(3)
      real(wp) :: tilt
      integer :: j

      edge%tail = numbers(1)
      edge%head = numbers(2)
      edge%face = numbers(3:)
      t = difference(vertices(:, edge%head), vertices(:, edge%tail))
      edge%length = sqrt(dot(t, t))
      edge%e = 0
      edge%f = 0
      edge%fold = 0
      edge%sharp = .false.
      if (edge%length%high == 0) return
      t = t/edge%length
      n1 = faces(edge%face(1))%normal
      n2 = faces(edge%face(2))%normal
      m1 = cross(t, n1)
      m2 = cross(t, n2)
      do j = 1, 5
         edge%e(j) = m1(row(j))*n1(column(j)) - m2(row(j))*n2(column(j))
      end do
      do j = 1, 3
         edge%f(j) = n1(row(j))*n1(column(j)) - n2(row(j))*n2(column(j))
      end do
      t = n1 - n2
      edge%fold = norm2(t%high)
      if (edge%fold < 1.0e-27_wp) edge%fold = 0
      tilt = 0
      do j = 1, 2
         associate (face => faces(edge%face(j)))
            tilt = tilt + 16*eps/(face%double_area%high*face%by_longest + 1.0e-5_wp)
         end associate
      end do
      edge%sharp = edge%fold > tilt
   end function describe_edge
end module polyhedron_data
