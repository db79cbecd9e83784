!> The tensor N of Nielsen and Bjork, J. Magn. Magn. Mater. 507, 166799 (2020), assembled from the
!> integrals A to L. B = mu0 N M / (4 pi), inside and outside. Not reentrant: see paper_numerical.
module paper_assembly
   use kinds, only: wp, pi
   use paper_estimates, only: estimate, across, operator(+), operator(-), operator(*)
   use paper_rotation, only: limits, limits_seen_from, rotate_back
   use paper_elementary, only: integral_B, integral_D, integral_F, integral_G, integral_J, &
                               integral_L
   use paper_elliptic, only: integrals_A_E_I
   use paper_numerical, only: integral_C, integral_H, integral_K
   use paper_validity, only: excluded, inside, error_of_limits
   implicit none (type, external)
   private
   public :: integrals, all_integrals, tile_tensor

   !> Each integral on its two surfaces. It stays zero on a surface that the tile lacks.
   type :: integrals
      type(estimate), dimension(2) :: A, D, E, G, I, J  !< at r1, r2
      type(estimate), dimension(2) :: B, F, H           !< at theta1, theta2
      type(estimate), dimension(2) :: C, K, L           !< at z1, z2
      integer :: ier = 0                                !< the largest code from dqags
   end type integrals

contains

   !> N/(4 pi) at one point, on the tile's Cartesian axes.
   subroutine tile_tensor(center_pos, dev_center, point, tensor, error)
      real(wp), intent(in) :: center_pos(3)  !< (r0, theta0, z0)
      real(wp), intent(in) :: dev_center(3)  !< (dr, dtheta, dz), all positive
      real(wp), intent(in) :: point(3)       !< in the tile's frame
      real(wp), intent(out) :: tensor(3, 3)  !< zero where the method fails
      !> Estimate of the error's Frobenius norm; huge where the method fails.
      real(wp), intent(out) :: error
      type(limits) :: lim
      type(integrals) :: found
      type(estimate) :: N(3, 3)
      real(wp) :: rotated(3, 3), bound

      tensor = 0
      error = huge(error)
      lim = limits_seen_from(center_pos, dev_center, point)
      if (.not. all(abs([lim%x, lim%r, lim%theta, lim%z]) <= huge(error))) return
      if (excluded(lim)) return
      found = all_integrals(lim)
      if (found%ier /= 0) return

      N = assemble(found, lim)
      rotated = N%value
      bound = norm2(N%error) + error_of_limits(lim) + broken_laws(rotated, inside(lim))
      if (.not. bound < huge(error)) return  ! NaN too
      tensor = rotate_back(rotated, point)/(4*pi)
      error = bound/(4*pi)
   end subroutine tile_tensor

   type(integrals) function all_integrals(lim) result(found)
      type(limits), intent(in) :: lim
      integer :: s

      do s = 1, 2
         ! The paper excludes r1 = 0. That surface has no area, so its terms are simply absent.
         if (lim%r(s) > 0) then
            call integrals_A_E_I(lim%r(s), lim, found%A(s), found%E(s), found%I(s))
            found%D(s) = integral_D(lim%r(s), lim)
            found%G(s) = integral_G(lim%r(s), lim)
            found%J(s) = integral_J(lim%r(s), lim)
         end if
         if (.not. lim%closed) then
            found%B(s) = integral_B(lim%theta(s), lim)
            found%F(s) = integral_F(lim%theta(s), lim)
            call integral_H(lim%theta(s), lim, found%H(s), found%ier)
         end if
         call integral_C(lim%z(s), lim, found%C(s), found%ier)
         call integral_K(lim%z(s), lim, found%K(s), found%ier)
         found%L(s) = integral_L(lim%z(s), lim)
      end do
   end function all_integrals

   !> All nine components as the paper gives them, on the rotated axes.
   pure function assemble(found, lim) result(N)
      type(integrals), intent(in) :: found
      type(limits), intent(in) :: lim
      type(estimate) :: N(3, 3)
      real(wp) :: r(2), cosine(2), sine(2)

      r = lim%r
      cosine = cos(lim%theta)
      sine = sin(lim%theta)
      associate (A => found%A, B => found%B, C => found%C, D => found%D, E => found%E, &
                 F => found%F, G => found%G, H => found%H, I => found%I, J => found%J, &
                 K => found%K, L => found%L)
         N(1, 1) = across(r*A + cosine*B + C)
         N(1, 2) = across(sine*B - r*D)
         N(1, 3) = across(sine*F - r*E)
         N(2, 1) = across((-r)*G - cosine*H)
         N(2, 2) = across(r*I - sine*H + C)
         N(2, 3) = across((-r)*J - cosine*F)
         N(3, 1) = K(1) - K(2)
         N(3, 2) = L(1) - L(2)
         N(3, 3) = across(r*(A + I) + cosine*B - sine*H)
      end associate
   end function assemble

   !> How far N is from being symmetric, with a trace of 8 pi inside and 0 outside. The formulas
   !> impose neither, and each law sets integrals from dqags against closed forms.
   pure real(wp) function broken_laws(N, is_inside)
      real(wp), intent(in) :: N(3, 3)
      logical, intent(in) :: is_inside

      broken_laws = norm2(N - transpose(N)) &
                    + abs(N(1, 1) + N(2, 2) + N(3, 3) - merge(8*pi, 0.0_wp, is_inside))
   end function broken_laws

end module paper_assembly
