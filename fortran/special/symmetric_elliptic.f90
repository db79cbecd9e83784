!> Carlson's R_D over arrays, by the duplication theorem (B. C. Carlson, Numer. Math. 33, 1, 1979).
module symmetric_elliptic
   use kinds, only: wp
   implicit none (type, external)
   private
   public :: rd_triple

contains

   !> R_D with each of its three arguments in the last place. All three share one duplication.
   pure subroutine rd_triple(n, x, y, z, rd_x, rd_y, rd_z)
      integer, intent(in) :: n
      real(wp), intent(in) :: x(n), y(n), z(n)  !! from 1e-100 to 1e100
      real(wp), intent(out) :: rd_x(n), rd_y(n), rd_z(n)
      integer, parameter :: max_steps = 16
      real(wp), dimension(n) :: u, v, w, weight, spread
      real(wp) :: su, sv, sw, term, by_mean, du, dv, dw, e2, e3
      integer :: i, step

      u = x
      v = y
      w = z
      weight = 1
      rd_x = 0
      rd_y = 0
      rd_z = 0
      do step = 1, max_steps
         spread = max(u, v, w) - 1.02_wp*min(u, v, w)
         if (count(spread > 0) == 0) exit
         ! Lanes that are ready for the series stand still.
         do i = 1, n
            su = sqrt(u(i))
            sv = sqrt(v(i))
            sw = sqrt(w(i))
            term = merge(3.0_wp, 0.0_wp, spread(i) > 0)*weight(i) &
                   /(su*sv*sw*((su + sv)*(su + sw)*(sv + sw)))
            rd_x(i) = rd_x(i) + term*(sv*sw*(sv + sw))
            rd_y(i) = rd_y(i) + term*(su*sw*(su + sw))
            rd_z(i) = rd_z(i) + term*(su*sv*(su + sv))
            term = merge(1.0_wp, 0.0_wp, spread(i) > 0)*(su*sv + sw*(su + sv))
            su = merge(0.25_wp, 1.0_wp, spread(i) > 0)
            u(i) = su*(u(i) + term)
            v(i) = su*(v(i) + term)
            w(i) = su*(w(i) + term)
            weight(i) = su*weight(i)
         end do
      end do
      do i = 1, n
         by_mean = 3/(u(i) + v(i) + w(i))
         du = 1 - u(i)*by_mean
         dv = 1 - v(i)*by_mean
         dw = 1 - w(i)*by_mean
         e2 = du*dv - dw*dw
         e3 = du*dv*dw
         term = weight(i)*by_mean*sqrt(by_mean)
         rd_x(i) = rd_x(i) + term*series(du, e2, e3)
         rd_y(i) = rd_y(i) + term*series(dv, e2, e3)
         rd_z(i) = rd_z(i) + term*series(dw, e2, e3)
      end do
   end subroutine rd_triple

   !> R_D of arguments with mean 1, to seventh order. t_k is the coefficient of s**k in
   !> (1 + e2 s**2 - e3 s**3)**(-1/2)/(1 - d s), and integrates to 3/(2 k + 3).
   elemental real(wp) function series(d, e2, e3)
      real(wp), intent(in) :: d  !! 1 less the last argument
      real(wp), intent(in) :: e2, e3  !! elementary symmetric functions of all three such
      real(wp) :: t2, t3, t4, t5, t6, t7

      t2 = d*d - 0.5_wp*e2
      t3 = d*t2 + 0.5_wp*e3
      t4 = d*t3 + 0.375_wp*e2**2
      t5 = d*t4 - 0.75_wp*e2*e3
      t6 = d*t5 + (0.375_wp*e3**2 - 0.3125_wp*e2**3)
      t7 = d*t6 + 0.9375_wp*e2**2*e3
      series = 1 + (d*(3/5.0_wp) + t2*(3/7.0_wp) + t3*(3/9.0_wp) + t4*(3/11.0_wp) &
                    + t5*(3/13.0_wp) + t6*(3/15.0_wp) + t7*(3/17.0_wp))
   end function series
end module symmetric_elliptic
