function tiles = IterateMagnetization_mex(tiles, varargin)
%ITERATEMAGNETIZATION_MEX IterateMagnetization with counts.
%   tiles = IterateMagnetization_mex(tiles, nTiles, stateFunction, nStateFunctions, ...
%                                    T, max_err, nIte, resume)
%
%   All but TILES may be [] or left out. A nonzero RESUME starts from the tiles' M.
narginchk(1, 8);
tiles = tileRow(tiles);
tiles = withFields(tiles, callEngine('IterateMagnetization_mex', packTiles(tiles), varargin{:}));
end
