function e = calculate_relative_integral_error(x_f, f, x_g, g)
%CALCULATE_RELATIVE_INTEGRAL_ERROR The integral of abs(f - g) over that of abs(f), in percent.
%   G loses its NaN, and is interpolated and extrapolated linearly onto X_F.
e = callEngine('calculate_relative_integral_error', x_f, f, x_g, g);
end
