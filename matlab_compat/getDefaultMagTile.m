function tile = getDefaultMagTile()
%GETDEFAULTMAGTILE A tile with every field at its default: a hard cylinder segment of no size.
persistent blank
if isempty(blank)
    blank = made();
end
tile = blank;
end

function tile = made()
tile = struct( ...
    'r0', 0, 'theta0', 0, 'z0', 0, 'dr', 0, 'dtheta', 0, 'dz', 0, ...
    'u_ea', [1 0 0], 'u_oa1', [0 1 0], 'u_oa2', [0 0 1], ...
    'Mrem', 0, 'mu_r_ea', 1, 'mu_r_oa', 1, 'M', [0 0 0], ...
    'tileType', int32(1), 'offset', [0 0 0], 'rotAngles', [0 0 0], 'abc', [0 0 0], ...
    'magnetType', int32(1), 'stfcnIndex', int32(1), 'inclIter', int32(1), ...
    'rot_axis', 'symm', 'ax', [0 0 1], 'color', [1 0 0], ...
    'useSymm', int32(0), 'symmOps', [1 1 1], 'Mrel', 0, 'vertices', zeros(3, 4));
% Magnetostatics never calls bdryFun. Octave cannot write a function handle to a .mat file,
% so there it is left empty.
tile.bdryCdts = struct('Type', -1, 'l', 0, 'A', 0, 'n_ind', 0, 'FaceID', -1, 'bdryFun', []);
if ~isOctave()
    tile.bdryCdts.bdryFun = @(varargin) 0;
end
end
