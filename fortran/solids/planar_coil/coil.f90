!> The planar coil: equally spaced circular loops about the z axis, in the plane z = 0.
!>
!> Its source is a current, which the driver passes as the z component of M. So the last column of
!> K holds the field per ampere, and the gradient's columns are set to give that field's gradient.
module coil
   use kinds, only: wp, pi
   use pairs, only: batch, pair_batch, want_inside, want_gradient, zz, xz, yz, &
                    xxx, yyy, xxz, xyz, yyz
   use shapes, only: tile_input, tile_shape, set_extent, coil_kernel, coil_radii
   use gauss, only: gauss_node
   use node_counts, only: line_nodes
   use complete_elliptic, only: complete_integrals, steps_needed
   use grouping, only: lane_groups, group_lanes, next_group
   implicit none (type, external)
   private
   public :: describe_coil, coil_field

   integer, parameter :: loops = 100
   integer, parameter :: longest_rule = 24  !! where a rule would need more nodes, sum the loops
   real(wp), parameter :: decay = 35  !! see node_counts

   !> Points that take the same rule, and the sums over its loops.
   type :: loop_sums
      real(wp), dimension(batch) :: rho, z, ell
      real(wp), dimension(batch) :: rounding_rho, rounding_z
      real(wp) :: radial(batch)  !! g = H_rho/rho
      real(wp) :: axial(batch)  !! H_z; for the gradient, dg/dz
      real(wp) :: spreading(batch)  !! for the gradient: rho dg/drho
      real(wp) :: on_wire(batch)
   end type loop_sums

contains

   !> The shape is the smallest and the largest radius.
   pure subroutine describe_coil(tile, shape)
      type(tile_input), intent(in) :: tile
      type(tile_shape), intent(out) :: shape
      real(wp) :: outer

      outer = maxval(tile%size(:2))
      if (any(tile%size(:2) < 0)) shape%fault = coil_radii
      if (shape%fault == coil_radii .or. outer == 0) return
      shape%kernel = coil_kernel
      shape%cost = 8
      call set_extent(shape, [outer, outer, 0.0_wp])
      shape%thinnest = outer/loops
      shape%count = 2
      shape%values(:2) = shape%per_metre*[minval(tile%size(:2)), outer]
   end subroutine describe_coil

   subroutine coil_field(p)
      type(pair_batch), intent(inout) :: p
      type(lane_groups) :: groups
      type(loop_sums), allocatable :: s
      real(wp), dimension(batch) :: rho, inner, width, radius
      real(wp) :: place(loops), weight(loops)
      integer :: key(batch), n, nodes, j

      p%inside(:p%n) = 0
      if (p%want == want_inside) return
      allocate (s)
      p%k(:p%n, :) = 0
      rho(:p%n) = sqrt(p%x(:p%n)**2 + p%y(:p%n)**2)
      call choose_rules(p, rho, key)
      call group_lanes(p%n, key, groups)
      do while (next_group(groups))
         n = groups%n
         nodes = groups%key/16
         call loop_rule(nodes, place, weight)
         s%rho(:n) = rho(groups%lane(:n))
         s%z(:n) = p%z(groups%lane(:n))
         s%ell(:n) = p%ell(groups%lane(:n))
         s%rounding_rho(:n) = p%rounding(groups%lane(:n), 1)
         s%rounding_z(:n) = p%rounding(groups%lane(:n), 3)
         inner(:n) = p%shape(groups%lane(:n), 1)
         width(:n) = p%shape(groups%lane(:n), 2) - inner(:n)
         s%radial(:n) = 0
         s%axial(:n) = 0
         s%spreading(:n) = 0
         s%on_wire(:n) = 0
         do j = 1, nodes
            radius(:n) = inner(:n) + place(j)*width(:n)
            call add_loop(n, p%want, mod(groups%key, 16), radius, weight(j), s)
         end do
         call store_sums(groups, s, p)
      end do
   end subroutine coil_field

   !> The key is 16 times the number of radii to visit, plus the steps of the elliptic integrals.
   pure subroutine choose_rules(p, rho, key)
      type(pair_batch), intent(in) :: p
      real(wp), intent(in) :: rho(batch)
      integer, intent(out) :: key(batch)
      real(wp), dimension(batch) :: width, distance2, kc2
      integer :: nodes(batch), steps(batch), i

      do i = 1, p%n
         width(i) = max(p%shape(i, 2) - p%shape(i, 1), p%ell(i))
         distance2(i) = max(p%shape(i, 1) - rho(i), rho(i) - p%shape(i, 2), 0.0_wp)**2 + p%z(i)**2
         ! A lower bound for every loop. The factor 0 is for points that may be on a wire.
         kc2(i) = sqrt(distance2(i)/((rho(i) + p%shape(i, 2))**2 + p%z(i)**2)) &
                  *merge(1.0_wp, 0.0_wp, distance2(i) > sum(p%rounding(i, :)**2))
      end do
      call line_nodes(p%n, decay, 2, width, distance2, nodes)
      call steps_needed(p%n, kc2, steps)
      nodes(:p%n) = (nodes(:p%n) + 3)/4*4
      where (nodes(:p%n) > longest_rule .or. kc2(:p%n) == 0) nodes(:p%n) = loops
      key(:p%n) = 16*nodes(:p%n) + steps(:p%n)
   end subroutine choose_rules

   !> The loops themselves, or the Gauss rule for a sum over them. Its nodes are the zeros of a
   !> discrete Chebyshev polynomial, found by Newton's method from those of Legendre's.
   pure subroutine loop_rule(nodes, place, weight)
      integer, intent(in) :: nodes
      real(wp), intent(out) :: place(nodes)  !! from 0 at the first loop to 1 at the last
      real(wp), intent(out) :: weight(nodes)
      integer :: k, step
      !> The recurrence of the monic polynomials, for loops at the midpoints of cells on [-1, 1].
      real(wp), parameter :: beta(0:longest_rule - 1) = &
         [(k**2*(1 - (real(k, wp)/loops)**2)/(4*k**2 - 1), k=0, longest_rule - 1)]
      real(wp), dimension(longest_rule) :: x, value, below, slope, slope_below
      real(wp) :: next
      integer :: i

      if (nodes == loops) then
         place = [(real(k, wp)/(loops - 1), k=0, loops - 1)]
         weight = 1
         return
      end if
      x(:nodes) = gauss_node(:nodes, nodes)
      do step = 1, 4 + nodes/6
         value = 1
         below = 0
         slope = 0
         slope_below = 0
         do k = 0, nodes - 1
            do i = 1, nodes
               next = value(i) + x(i)*slope(i) - beta(k)*slope_below(i)
               slope_below(i) = slope(i)
               slope(i) = next
               next = x(i)*value(i) - beta(k)*below(i)
               below(i) = value(i)
               value(i) = next
            end do
         end do
         x(:nodes) = x(:nodes) - value(:nodes)/slope(:nodes)
      end do
      place = 0.5_wp + x(:nodes)*(0.5_wp*loops/(loops - 1))
      weight = loops*product(beta(1:nodes - 1))/(below(:nodes)*slope(:nodes))
   end subroutine loop_rule

   !> With r1 and r2 the greatest and least distance to the loop, its flux function is
   !> (r1 + r2) (K - E)/(2 pi) at the modulus k = (r1 - r2)/(r1 + r2). Unlike the usual form, the
   !> derivatives of this one cancel neither on the axis nor far away.
   pure subroutine add_loop(n, want, steps, a, weight, s)
      integer, intent(in) :: n, want, steps
      real(wp), intent(in) :: a(n)  !! the radius
      real(wp), intent(in) :: weight
      type(loop_sums), intent(inout) :: s
      real(wp), parameter :: ones(batch) = 1
      real(wp), dimension(batch) :: z, off_wire, power, both, by_sum, kc, big_k, big_d, unused
      real(wp) :: gap, r1, r2, by_both, m, w, u, v, c, rho2
      integer :: i

      do i = 1, n
         gap = s%rho(i) - a(i)
         off_wire(i) = merge(1.0_wp, 0.0_wp, &
                             max(abs(gap) - s%rounding_rho(i), abs(s%z(i)) - s%rounding_z(i)) > 0)
         s%on_wire(i) = max(s%on_wire(i), (1 - off_wire(i))*merge(1.0_wp, 0.0_wp, a(i) > 0))
         gap = off_wire(i)*gap
         z(i) = off_wire(i)*s%z(i)
         r1 = sqrt(max((s%rho(i) + a(i))**2 + z(i)**2, s%ell(i)**2))
         r2 = sqrt(max(gap**2 + z(i)**2, s%ell(i)**2))
         power(i) = gap*(s%rho(i) + a(i)) + z(i)**2
         both(i) = r1*r2
         by_sum(i) = 1/(r1 + r2)
         kc(i) = 2*sqrt(both(i))*by_sum(i)
      end do
      call complete_integrals(n, steps, kc, ones, big_k, big_d, unused)
      ! w = E/kc**2, u = 2 w - D, and v = m du/dm.
      if (want == want_gradient) then
         do i = 1, n
            by_both = 1/both(i)
            rho2 = s%rho(i)**2
            m = 16*a(i)**2*rho2*by_sum(i)**4
            w = (big_k(i) - m*big_d(i))/kc(i)**2
            u = 2*w - big_d(i)
            v = m*u/kc(i)**2 - 0.5_wp*w + big_d(i)
            c = (8/pi)*weight*off_wire(i)*a(i)**2*by_sum(i)**3*by_both
            s%radial(i) = s%radial(i) + c*z(i)*u
            s%spreading(i) = s%spreading(i) + 2*c*z(i)*(v - rho2*by_both &
                             *((4*v + 3*u)*(power(i) + both(i))*by_sum(i)**2 + u*power(i)*by_both))
            s%axial(i) = s%axial(i) + c*(u - z(i)**2*by_both &
                                         *(4*v + 3*u + 2*u*(power(i) + 2*a(i)**2)*by_both))
         end do
      else
         do i = 1, n
            by_both = 1/both(i)
            rho2 = s%rho(i)**2
            w = (big_k(i) - 16*a(i)**2*rho2*by_sum(i)**4*big_d(i))/kc(i)**2
            u = 2*w - big_d(i)
            c = (8/pi)*weight*a(i)**2*by_sum(i)**3
            s%radial(i) = s%radial(i) + c*z(i)*u*by_both
            s%axial(i) = s%axial(i) + 2*c*by_sum(i)**2*(w*(both(i) + 2*z(i)**2 - power(i)) &
                                                        + rho2*(big_d(i) - u*power(i)*by_both))
         end do
      end if
   end subroutine add_loop

   pure subroutine store_sums(groups, s, p)
      type(lane_groups), intent(in) :: groups
      type(loop_sums), intent(in) :: s
      type(pair_batch), intent(inout) :: p
      real(wp) :: cosine, sine
      integer :: i, l

      do i = 1, groups%count
         l = groups%lane(i)
         p%on_edge(l) = s%on_wire(i)
         if (p%want == want_gradient) then
            cosine = p%x(l)/max(s%rho(i), s%ell(i))
            sine = p%y(l)/max(s%rho(i), s%ell(i))
            p%k(l, xxz) = s%radial(i) + cosine*cosine*s%spreading(i)
            p%k(l, yyz) = s%radial(i) + sine*sine*s%spreading(i)
            p%k(l, xyz) = cosine*sine*s%spreading(i)
            ! The driver finds xzz and yzz from these, by the trace.
            p%k(l, xxx) = -p%x(l)*s%axial(i)
            p%k(l, yyy) = -p%y(l)*s%axial(i)
         else
            p%k(l, xz) = p%x(l)*s%radial(i)
            p%k(l, yz) = p%y(l)*s%radial(i)
            p%k(l, zz) = s%axial(i)
         end if
      end do
   end subroutine store_sums
end module coil
