function H = getHFromTiles_mex(tiles, pts, varargin)
%GETHFROMTILES_MEX The field in A/m of the tiles' M as it is.
%   H = getHFromTiles_mex(tiles, pts, nTiles, nPts)
%
%   PTS and H are nPts x 3. The counts may be left out.
narginchk(2, 4);
H = callEngine('getHFromTiles_mex', packTiles(tiles), pts, varargin{:});
end
