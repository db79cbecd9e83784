!> One face against all others in vector loops: which are remote, and their second-moment terms.
module remote_faces
   use kinds, only: wp, pi
   use pairs, only: padded, strip
   use face_table, only: face
   use outer_rule, only: precision
   implicit none (type, external)
   private
   public :: columns, classify, remote_potentials, add_remote

contains

   !> Centres, reaches and second moments, a column each, for vector loops over the faces.
   !> Rows are whole vectors, so that both orders of a pair meet the same instructions.
   pure function columns(faces, aim) result(c)
      type(face), intent(in) :: faces(:)
      type(precision), intent(in) :: aim
      real(wp), allocatable :: c(:, :)
      integer :: t

      allocate (c(padded(size(faces)), 12))
      do t = 1, size(c, 1)
         associate (f => faces(min(t, size(faces))))
            c(t, :) = [f%centre, aim%remote*f%diameter**2, f%moments, f%diameter, real(t, wp)]
         end associate
      end do
      if (faces(1)%ring) c(:, 4) = huge(1.0_wp)/4
   end function columns

   !> How face s treats each other: -1 if moments suffice, 1 if s is in charge of the pair, else 0.
   !>
   !> The larger face is in charge, and a rule runs over the smaller. Near ties go by direction, so
   !> that the two faces of a thin gap are treated alike, and their errors cancel as their charges
   !> do.
   pure subroutine classify(n, c, s, first, last, role)
      integer, intent(in) :: n, s, first, last  !! at most a `strip` apart
      real(wp), intent(in) :: c(n, 12)
      real(wp), intent(inout) :: role(n)
      real(wp), parameter :: skew(3) = [0.0173_wp, 0.0229_wp, 0.0311_wp]
      real(wp) :: x, y, z, r2, larger, verdict, reach(strip)
      integer :: t

      do t = first, last
         x = c(t, 1) - c(s, 1)
         y = c(t, 2) - c(s, 2)
         z = c(t, 3) - c(s, 3)
         r2 = x*x + y*y + z*z
         larger = c(t, 11) - c(s, 11)
         verdict = larger*abs(larger)*r2
         x = (c(t, 11) + c(s, 11))*(skew(1)*x + skew(2)*y + skew(3)*z)
         verdict = verdict + x*abs(x)
         larger = larger + merge(1.0_wp, 0.0_wp, larger == 0)*(c(t, 12) - c(s, 12))
         role(t) = verdict + merge(1.0_wp, 0.0_wp, verdict == 0)*larger
         reach(t - first + 1) = c(s, 4) + c(t, 4) - r2
      end do
      role(first:last) = merge(1.0_wp, 0.0_wp, role(first:last) <= 0)
      role(first:last) = merge(role(first:last), -1.0_wp, reach(:last - first + 1) > 0)
   end subroutine classify

   !> The mean potentials of a unit charge on face s, over the faces before it.
   pure subroutine remote_potentials(n, c, s, potential)
      integer, intent(in) :: n, s
      real(wp), intent(in) :: c(n, 12)
      real(wp), intent(out) :: potential(n)
      real(wp) :: x, y, z, by_r2, q(6)
      integer :: t

      do t = 1, padded(s - 1)
         x = c(t, 1) - c(s, 1)
         y = c(t, 2) - c(s, 2)
         z = c(t, 3) - c(s, 3)
         by_r2 = 1/max(x*x + y*y + z*z, c(s, 4))
         q = c(s, 5:10) + c(t, 5:10)
         potential(t) = 1/(4*pi)*sqrt(by_r2)*(1 + by_r2/2*(3*by_r2*(q(1)*x*x + q(2)*y*y + q(3)*z*z &
                        + 2*(q(4)*x*y + q(5)*x*z + q(6)*y*z)) - (q(1) + q(2) + q(3))))
      end do
   end subroutine remote_potentials

   !> Adds the mean H of a charge on face s, and its moment, to the faces whose role is -1.
   pure subroutine add_remote(n, c, s, first, last, charge, role, loads)
      integer, intent(in) :: n, s, first, last
      real(wp), intent(in) :: c(n, 12), charge, role(n)
      real(wp), intent(inout) :: loads(n, 6)
      real(wp) :: source(10), d(3), q(6), own(3), both(3), by_r2, w
      integer :: t

      source = c(s, :10)
      !GCC$ ivdep
      do t = first, last
         d = c(t, :3) - source(:3)
         by_r2 = 1/max(d(1)**2 + d(2)**2 + d(3)**2, source(4))
         w = -min(role(t), 0.0_wp)*(charge/(4*pi))*by_r2*sqrt(by_r2)
         q = c(t, 5:10)
         call apply(own)
         q = q + source(5:)
         call apply(both)
         loads(t, :3) = loads(t, :3) + w*(d + by_r2*(d*(7.5_wp*by_r2*(both(1)*d(1) + both(2)*d(2) &
                        + both(3)*d(3)) - 1.5_wp*(q(1) + q(2) + q(3))) - 3*both))
         w = 3*w*by_r2
         loads(t, 4) = loads(t, 4) - w*(own(2)*d(3) - own(3)*d(2))
         loads(t, 5) = loads(t, 5) - w*(own(3)*d(1) - own(1)*d(3))
         loads(t, 6) = loads(t, 6) - w*(own(1)*d(2) - own(2)*d(1))
      end do

   contains

      !> The moments q times d.
      pure subroutine apply(v)
         real(wp), intent(out) :: v(3)

         v(1) = q(1)*d(1) + q(4)*d(2) + q(5)*d(3)
         v(2) = q(4)*d(1) + q(2)*d(2) + q(6)*d(3)
         v(3) = q(5)*d(1) + q(6)*d(2) + q(3)*d(3)
      end subroutine apply
   end subroutine add_remote
end module remote_faces
