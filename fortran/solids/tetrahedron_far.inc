
   !> L and omega, or the gradient of L, for far points: each less its part in the field of a
   !> point charge at the centroid. The charges of the faces add up to zero, so those parts would
   !> cancel. What is left is as small as the dipole's field, at any distance.
   pure subroutine far_terms(t)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_offsets) :: s
      real(rp) :: centre(chunk, 3), spread2(chunk), u(3), w(3), across2
      integer :: i, j

      do i = 1, t%n
         centre(i, :) = 0.25_rp*((t%vertex(i, :, 1) + t%vertex(i, :, 2)) &
                                 + (t%vertex(i, :, 3) + t%vertex(i, :, 4)))
         u = t%point(i, :) - centre(i, :)
         s%by_r(i) = 1/sqrt(dot(u, u))
         s%u(i, :) = s%by_r(i)*u
      end do
      spread2 = 0
      do j = 1, 4
         do i = 1, t%n
            u = s%u(i, :)
            w = s%by_r(i)*(t%vertex(i, :, j) - centre(i, :))
            s%w(i, :, j) = w
            s%p(i, j) = dot(u, w)
            across2 = dot(w, w) - s%p(i, j)**2
            s%q(i, j) = across2/(1 - s%p(i, j) + sqrt((1 - s%p(i, j))**2 + across2))
            spread2(i) = spread2(i) + dot(w, w)
         end do
      end do
      do i = 1, t%n
         t%noise2(i) = sum(t%length2(i, :))*(0.25_rp*s%by_r(i)*spread2(i))**2
      end do
      t%inside = 0
      t%on_edge = 0
      if (t%gradient) then
         t%noise2(:t%n) = t%noise2(:t%n)*(3*s%by_r(:t%n))**2
         call far_slopes(t, s)
      else
         call far_lines_and_angles(t, s)
      end if
   end subroutine far_terms

   !> atanh(x)/x - 1 from y = x**2; for negative y, likewise the arctangent.
   elemental real(rp) function atanh_excess(y, pairs)
      real(rp), intent(in) :: y
      integer, intent(in) :: pairs  !! of terms of the series
      integer :: k
      real(rp), parameter :: c(54) = [(1/real(2*k + 1, rp), k=1, 54)]
      real(rp) :: odd, even

      odd = c(2*pairs - 1)
      even = c(2*pairs)
      !GCC$ unroll 12
      do k = pairs - 1, 1, -1
         odd = c(2*k - 1) + y*y*odd
         even = c(2*k) + y*y*even
      end do
      atanh_excess = y*(odd + y*even)
   end function atanh_excess

   !> L = 2 atanh(length/(r1 + r2)), and omega is twice an arctangent. Their first terms are
   !> multiplied out, and the rest of their series is small enough as it is.
   pure subroutine far_lines_and_angles(t, s)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_offsets), intent(in) :: s
      ! Beyond far_ratio2, the squared arguments are at most 2**(-2) and 2**(-5).
      integer, parameter :: line_pairs = (digits(1.0_rp) - 3)/4, angle_pairs = digits(1.0_rp)/10
      real(rp) :: longer(chunk, 6)  !! the mean distance to the ends of an edge, less 1
      real(rp) :: normal(3), a(3), d(3), p, q, by_mean, growth, flux, lift, tangent
      integer :: i, j, e, f

      do e = 1, 6
         do i = 1, t%n
            p = 0.5_rp*(s%p(i, tail(e)) + s%p(i, head(e)))
            q = 0.5_rp*(s%q(i, tail(e)) + s%q(i, head(e)))
            longer(i, e) = q - p
            by_mean = s%by_r(i)/(1 + (q - p))
            t%line(i, e) = by_mean*(p*p - q*(1 + p) &
                                    + atanh_excess(0.25_rp*t%length2(i, e)*by_mean**2, line_pairs))
         end do
      end do
      do f = 1, 4
         do i = 1, t%n
            ! The denominator of the tangent of omega/2 is 4 (1 + growth).
            growth = 0
            do j = 1, 3
               d(j) = longer(i, side(j, f))
               growth = growth - (1 + s%q(i, corner(j, f)) - s%p(i, corner(j, f))) &
                        *t%length2(i, side(j, f))
            end do
            growth = 0.125_rp*s%by_r(i)**2*growth + d(1) + (1 + d(1))*(d(2) + d(3) + d(2)*d(3))
            by_mean = 0.5_rp*s%by_r(i)**2/(1 + growth)
            normal = t%normal(i, :, f)
            a = s%u(i, :)
            flux = by_mean*dot(normal, a)
            a = s%w(i, :, corner(1, f))
            lift = by_mean*dot(normal, a)
            tangent = 0.5_rp*(lift - flux)
            t%angle(i, f) = lift + growth*flux + 2*tangent*atanh_excess(-tangent**2, angle_pairs)
         end do
      end do
   end subroutine far_lines_and_angles

   !> The gradient of L is -length grad(mean distance)/(mean distance**2 - length**2/4).
   pure subroutine far_slopes(t, s)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_offsets), intent(in) :: s
      real(rp) :: across(chunk, 3, 4), q_slope(chunk, 3, 4)  !! the gradients of p and q
      real(rp) :: p, q, longer, second, inverse, first
      integer :: i, j, e

      do j = 1, 4
         do i = 1, t%n
            longer = s%q(i, j) - s%p(i, j)
            inverse = 1/(1 + longer)
            across(i, :, j) = s%w(i, :, j) - s%p(i, j)*s%u(i, :)
            q_slope(i, :, j) = inverse*(longer*across(i, :, j) - s%q(i, j)*s%u(i, :))
         end do
      end do
      do e = 1, 6
         do i = 1, t%n
            p = 0.5_rp*(s%p(i, tail(e)) + s%p(i, head(e)))
            q = 0.5_rp*(s%q(i, tail(e)) + s%q(i, head(e)))
            ! The denominator is 1 - 2 p + second, and its inverse 1 + first.
            second = 2*q + (q - p)**2 - 0.25_rp*t%length2(i, e)*s%by_r(i)**2
            inverse = 1/(1 - 2*p + second)
            first = (2*p - second)*inverse
            t%slope(i, :, e) = s%by_r(i)**2*((second*inverse - 2*p*first)*s%u(i, :) &
                               + 0.5_rp*first*(across(i, :, tail(e)) + across(i, :, head(e))) &
                               - 0.5_rp*inverse*(q_slope(i, :, tail(e)) + q_slope(i, :, head(e))))
         end do
      end do
   end subroutine far_slopes
