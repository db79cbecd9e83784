function tiles = IterateMagnetization(tiles, varargin)
%ITERATEMAGNETIZATION Tiles whose M agrees with their materials and their common field.
%   tiles = IterateMagnetization(tiles, stateFunction, T, max_err, nIte)
%
%   Soft tiles choose their curve among STATEFUNCTION by stfcnIndex. An argument that is []
%   or left out takes its default: getStateFunctionSoftIron(), 300, 1e-6 and 100.
narginchk(1, 5);
given = [varargin, cell(1, 5 - nargin)];
tiles = IterateMagnetization_mex(tiles, [], given{1}, [], given{2:4});
end
