!> The iron solver's sums over faces as f2py sees them: flat routines that match faces.pyf.
!> `ring` is 1 for bands and 0 for panels. Ranges of faces count from 0 and exclude their end.
module face_bindings
   use, intrinsic :: iso_c_binding, only: c_int, c_double, c_float
   use gauss, only: tabulate_gauss
   use face_table, only: face, describe_face
   use outer_rule, only: precision_for
   use face_sums, only: potential_rows, packed_product, load_rows, point_sums, point_adjoint
   use partners, only: find_partners, partner_product
   implicit none (type, external)
   private
   public :: initialise, potentials, multiply, loads, at_points, from_points, root, root_product

contains

   !> Call once, before anything else.
   subroutine initialise() bind(c)
      call tabulate_gauss()
   end subroutine initialise

   pure subroutine describe(ring, corners, faces)
      integer(c_int), intent(in) :: ring
      real(c_double), intent(in) :: corners(:, :, :)
      type(face), allocatable, intent(out) :: faces(:)
      integer :: i

      allocate (faces(size(corners, 3)))
      do i = 1, size(faces)
         call describe_face(corners(:, :, i), ring /= 0, faces(i))
      end do
   end subroutine describe

   subroutine potentials(ring, n, corners, start, finish, tolerance, unit, entries, matrix) bind(c)
      integer(c_int), intent(in) :: ring, n, start, finish, entries
      real(c_double), intent(in) :: corners(3, 4, n), tolerance, unit
      real(c_float), intent(inout) :: matrix(entries)
      type(face), allocatable :: faces(:)

      call describe(ring, corners, faces)
      call potential_rows(faces, start + 1, finish, precision_for(tolerance, .false.), unit, matrix)
   end subroutine potentials

   subroutine multiply(entries, matrix, start, finish, n, x, y) bind(c)
      integer(c_int), intent(in) :: entries, start, finish, n
      real(c_float), intent(in) :: matrix(entries)
      real(c_double), intent(in) :: x(n)
      real(c_double), intent(out) :: y(n)

      y = 0
      call packed_product(matrix, start + 1, finish, x, y)
   end subroutine multiply

   subroutine loads(ring, n, corners, start, finish, tolerance, group, charge, res) bind(c)
      integer(c_int), intent(in) :: ring, n, start, finish
      integer(c_int), intent(in) :: group(n)
      real(c_double), intent(in) :: corners(3, 4, n), tolerance, charge(n)
      real(c_double), intent(out) :: res(6, n)
      type(face), allocatable :: faces(:)

      call describe(ring, corners, faces)
      call load_rows(faces, start + 1, finish, precision_for(tolerance, .true.), group, charge, res)
   end subroutine loads

   subroutine at_points(ring, n, corners, tolerance, winding, charge, m, points, res) bind(c)
      integer(c_int), intent(in) :: ring, n, winding, m
      real(c_double), intent(in) :: corners(3, 4, n), tolerance, charge(n), points(m, 3)
      real(c_double), intent(out) :: res(m, 4)
      type(face), allocatable :: faces(:)

      call describe(ring, corners, faces)
      call point_sums(faces, precision_for(tolerance, .true.), winding /= 0, charge, points, res)
   end subroutine at_points

   subroutine from_points(ring, n, corners, tolerance, m, points, weights, res) bind(c)
      integer(c_int), intent(in) :: ring, n, m
      real(c_double), intent(in) :: corners(3, 4, n), tolerance, points(m, 3), weights(m, 3)
      real(c_double), intent(out) :: res(n)
      type(face), allocatable :: faces(:)

      call describe(ring, corners, faces)
      call point_adjoint(faces, precision_for(tolerance, .true.), points, weights, res)
   end subroutine from_points

   subroutine root(entries, matrix, n, faces, areas, k, columns, values) bind(c)
      integer(c_int), intent(in) :: entries, n, k, faces(n)
      real(c_float), intent(in) :: matrix(entries)
      real(c_double), intent(in) :: areas(n)
      integer(c_int), intent(out) :: columns(k, n)
      real(c_double), intent(out) :: values(k, n)

      call find_partners(matrix, faces, areas, columns, values)
   end subroutine root

   subroutine root_product(transposed, k, n, columns, values, m, x, length, y) bind(c)
      integer(c_int), intent(in) :: transposed, k, n, m, length, columns(k, n)
      real(c_double), intent(in) :: values(k, n), x(m)
      real(c_double), intent(out) :: y(length)

      call partner_product(transposed /= 0, columns, values, x, y)
   end subroutine root_product
end module face_bindings
