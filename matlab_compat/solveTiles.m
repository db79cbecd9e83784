function result = solveTiles(tiles, pts, varargin)
%SOLVETILES The field of whole magnets, iron and coils, on a mesh refined until RTOL holds.
%   result = solveTiles(tiles, pts, rtol, stateFunction, T, parts)
%
%   RESULT has H in A/m and B in tesla at PTS, both nPts x 3, and the estimated relative error.
%   With PARTS, the numbers of some tiles, it also has the force F on them from the rest and
%   the torque about their centroid. All after PTS may be [] or left out: RTOL is then 1e-2,
%   and STATEFUNCTION and T are as in IterateMagnetization.
narginchk(2, 6);
if nargin == 6 && islogical(varargin{4})
    varargin{4} = find(varargin{4});
end
result = callEngine('solveTiles', packTiles(tiles), pts, varargin{:});
end
