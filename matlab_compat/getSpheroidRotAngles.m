function [rotAngles, ax] = getSpheroidRotAngles(tile)
%GETSPHEROIDROTANGLES The angles that turn a spheroid's axis onto v, and ax = [vz, vy, -vx].
%   With rot_axis = 'symm', v is tile.ax. With 'c', v is Rz(ax(2)) Ry(ax(1)) Rz(ax(3)) e,
%   where e is the axis on which the odd value of abc stands.
if ~(isstruct(tile) || isa(tile, 'DefaultMagTile')) || numel(tile) ~= 1
    error('magtense_cyl:input', 'tile must be one struct');
end
tile = tileRow({tile, getDefaultMagTile()});
for name = {'rot_axis', 'ax', 'abc'}
    if isempty(tile(1).(name{1}))
        tile(1).(name{1}) = tile(2).(name{1});
    end
end
tile = tile(1);
if ~isnumeric(tile.ax) || numel(tile.ax) ~= 3
    error('magtense_cyl:input', 'ax must be 3 numbers');
end
v = double(tile.ax);
if strcmp(tile.rot_axis, 'c')
    outer = getRotationMatrices([0, v(1), v(2)]);
    inner = getRotationMatrices([0, 0, v(3)]);
    R = outer{3} * outer{2} * inner{3};
    if tile.abc(1) == tile.abc(2)
        v = R(:, 3);
    elseif tile.abc(2) == tile.abc(3)
        v = R(:, 1);
    else
        v = R(:, 2);
    end
elseif ~strcmp(tile.rot_axis, 'symm')
    error('magtense_cyl:input', 'rot_axis must be ''symm'' or ''c''');
end
if ~all(isfinite(v)) || ~any(v)
    error('magtense_cyl:input', 'ax must give a finite, nonzero direction');
end
v(v == 0) = 0;  % the arctangent of -0 would be a half turn
rotAngles = [-atan2(v(2), v(3)), atan2(v(1), hypot(v(2), v(3))), 0];
ax = [v(3), v(2), -v(1)];
end
