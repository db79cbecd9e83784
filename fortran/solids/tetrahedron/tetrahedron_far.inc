
   !> L and omega, or the gradient of L, for far points: each less its part in the field of a
   !> point charge at the centroid. The charges of the faces add up to zero, so those parts would
   !> cancel. What is left is as small as the dipole's field, at any distance.
   pure subroutine far_terms(t, regime)
      type(tetrahedron_view), intent(inout) :: t
      integer, intent(in) :: regime
      type(corner_offsets) :: s
      NUMBER :: centre(chunk, 3), spread2(chunk), u(3), w(3), across2
      integer :: i, j

      do i = 1, t%n
         centre(i, :) = 0.25_wp*((t%vertex(i, :, 1) + t%vertex(i, :, 2)) &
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
         t%noise2(i) = sum(t%length2(i, :))*(0.25_wp*s%by_r(i)*spread2(i))**2
      end do
      t%inside = 0
      t%on_edge = 0
      if (t%gradient) then
         t%noise2(:t%n) = t%noise2(:t%n)*(3*s%by_r(:t%n))**2
         call far_slopes(t, s)
      else
         call far_lines(t, s, regime)
         call far_angles(t, s, regime)
      end if
   end subroutine far_terms

   !> L = 2 atanh(length/(r1 + r2)). The first term of its series is multiplied out, and the
   !> others are small enough as they are.
   pure subroutine far_lines(t, s, regime)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_offsets), intent(in) :: s
      integer, intent(in) :: regime
      real(wp), parameter :: bits(far:remote) = [2.0_wp, 6.6_wp]
      NUMBER, dimension(chunk) :: by_mean, first, y, rest
      NUMBER :: p, q
      integer :: i, e

      do e = 1, 6
         do i = 1, t%n
            p = 0.5_wp*(s%p(i, tail(e)) + s%p(i, head(e)))
            q = 0.5_wp*(s%q(i, tail(e)) + s%q(i, head(e)))
            by_mean(i) = s%by_r(i)/(1 + (q - p))
            first(i) = p*p - q*(1 + p)
            y(i) = 0.25_wp*t%length2(i, e)*by_mean(i)**2
         end do
         call atanh_excess(t%n, bits(regime), y, rest)
         t%line(:t%n, e) = by_mean(:t%n)*(first(:t%n) + rest(:t%n))
      end do
   end subroutine far_lines

   !> Likewise for omega, which is twice an arctangent.
   pure subroutine far_angles(t, s, regime)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_offsets), intent(in) :: s
      integer, intent(in) :: regime
      real(wp), parameter :: bits(far:remote) = [5.4_wp, 14.0_wp]
      NUMBER, dimension(chunk) :: first, tangent, y, rest
      NUMBER :: normal(3), a(3), d(3), growth, factor, flux, lift
      integer :: i, j, f

      do f = 1, 4
         do i = 1, t%n
            ! The denominator of the tangent is 4 (1 + growth), and the distances are 1 + d.
            growth = 0
            do j = 1, 3
               d(j) = s%q(i, corner(j, f)) - s%p(i, corner(j, f))
               growth = growth - (1 + d(j))*t%length2(i, side(j, f))
            end do
            d = 0.5_wp*[d(2) + d(3), d(1) + d(3), d(1) + d(2)]
            growth = 0.125_wp*s%by_r(i)**2*growth + d(1) + (1 + d(1))*(d(2) + d(3) + d(2)*d(3))
            factor = 0.5_wp*s%by_r(i)**2/(1 + growth)
            normal = t%normal(i, :, f)
            a = s%u(i, :)
            flux = factor*dot(normal, a)
            a = s%w(i, :, corner(1, f))
            lift = factor*dot(normal, a)
            first(i) = lift + growth*flux
            tangent(i) = 0.5_wp*(lift - flux)
            y(i) = -tangent(i)**2
         end do
         call atanh_excess(t%n, bits(regime), y, rest)
         t%angle(:t%n, f) = first(:t%n) + 2*tangent(:t%n)*rest(:t%n)
      end do
   end subroutine far_angles

   !> The gradient of L is -length grad(mean distance)/(mean distance**2 - length**2/4).
   pure subroutine far_slopes(t, s)
      type(tetrahedron_view), intent(inout) :: t
      type(corner_offsets), intent(in) :: s
      NUMBER :: across(chunk, 3, 4), q_slope(chunk, 3, 4)  !! the gradients of p and q
      NUMBER :: p, q, longer, second, inverse, first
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
            p = 0.5_wp*(s%p(i, tail(e)) + s%p(i, head(e)))
            q = 0.5_wp*(s%q(i, tail(e)) + s%q(i, head(e)))
            ! The denominator is 1 - 2 p + second, and its inverse 1 + first.
            second = 2*q + (q - p)**2 - 0.25_wp*t%length2(i, e)*s%by_r(i)**2
            inverse = 1/(1 - 2*p + second)
            first = (2*p - second)*inverse
            t%slope(i, :, e) = s%by_r(i)**2*((second*inverse - 2*p*first)*s%u(i, :) &
                               + 0.5_wp*first*(across(i, :, tail(e)) + across(i, :, head(e))) &
                               - 0.5_wp*inverse*(q_slope(i, :, tail(e)) + q_slope(i, :, head(e))))
         end do
      end do
   end subroutine far_slopes
