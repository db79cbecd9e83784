!> What the extension module _paper exposes, apart from dqags itself. paper.pyf mirrors it.
!> Arrays are in C order. The callers hold the GIL, which keeps paper_numerical to one thread.
module paper_bindings
   use, intrinsic :: iso_c_binding, only: c_double, c_int
   use carlson, only: carlson_rf, carlson_rd, carlson_rj, legendre_integrals
   use paper_estimates, only: estimate
   use paper_rotation, only: limits
   use paper_assembly, only: integrals, all_integrals, tile_tensor
   implicit none (type, external)
   private
   public :: paper_tensor, paper_integrals, paper_carlson, paper_legendre

contains

   !> N/(4 pi) of one tile at m points of its frame.
   subroutine paper_tensor(center_pos, dev_center, m, points, tensor, error) bind(c)
      real(c_double), intent(in) :: center_pos(3), dev_center(3)
      integer(c_int), value, intent(in) :: m
      real(c_double), intent(in) :: points(3, m)
      real(c_double), intent(out) :: tensor(3, 3, m)
      real(c_double), intent(out) :: error(m)  !< absolute; huge where the method fails
      real(c_double) :: N(3, 3)
      integer :: j

      do j = 1, m
         call tile_tensor(center_pos, dev_center, points(:, j), N, error(j))
         tensor(:, :, j) = transpose(N)
      end do
   end subroutine paper_tensor

   !> The integrals A to L, each on its two surfaces, for the field point (x, 0, 0).
   subroutine paper_integrals(x, r, theta, z, values, ier) bind(c)
      real(c_double), value, intent(in) :: x
      real(c_double), intent(in) :: r(2), theta(2), z(2)  !< as in the type `limits`
      real(c_double), intent(out) :: values(24)
      integer(c_int), intent(out) :: ier
      type(integrals) :: s
      type(estimate) :: listed(24)

      s = all_integrals(limits(x, r, theta, z))
      listed = [s%A, s%B, s%C, s%D, s%E, s%F, s%G, s%H, s%I, s%J, s%K, s%L]
      values = listed%value
      ier = s%ier
   end subroutine paper_integrals

   subroutine paper_carlson(x, y, z, p, rf, rd, rj) bind(c)
      real(c_double), value, intent(in) :: x, y, z, p
      real(c_double), intent(out) :: rf, rd, rj

      rf = carlson_rf(x, y, z)
      rd = carlson_rd(x, y, z)
      rj = carlson_rj(x, y, z, p)
   end subroutine paper_carlson

   !> The arguments are those of legendre_integrals.
   subroutine paper_legendre(sine, cosine2, k_complement, n_complement, f, e_part, pi_part) bind(c)
      real(c_double), value, intent(in) :: sine, cosine2, k_complement, n_complement
      real(c_double), intent(out) :: f, e_part, pi_part

      call legendre_integrals(sine, cosine2, k_complement, n_complement, f, e_part, pi_part)
   end subroutine paper_legendre

end module paper_bindings
