function Rs = getRotationMatrices(ang)
%GETROTATIONMATRICES The cell {Rx(ang(1)); Ry(ang(2)); Rz(ang(3))} of right-handed rotations.
%   Their product turns a tile's local frame into the global one.
if ~isnumeric(ang) || numel(ang) ~= 3
    error('magtense_cyl:input', 'ang must be 3 numbers');
end
c = cos(double(ang));
s = sin(double(ang));
Rs = {[1, 0, 0; 0, c(1), -s(1); 0, s(1), c(1)]
      [c(2), 0, s(2); 0, 1, 0; -s(2), 0, c(2)]
      [c(3), -s(3), 0; s(3), c(3), 0; 0, 0, 1]};
end
