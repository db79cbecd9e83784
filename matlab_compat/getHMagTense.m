function [H, Hnorm] = getHMagTense(tiles, X, Y, Z)
%GETHMAGTENSE The field and its norm on a grid.
%   For X, Y and Z of size nx x ny x nz, H is nx x ny x nz x 3 and HNORM is nx x ny x nz,
%   both squeezed.
if ~isequal(size(X), size(Y), size(Z))
    error('magtense_cyl:input', 'X, Y and Z must have the same size, not %s, %s and %s', ...
        mat2str(size(X)), mat2str(size(Y)), mat2str(size(Z)));
end
H = getHFromTiles_mex(tiles, [double(X(:)), double(Y(:)), double(Z(:))]);
Hnorm = squeeze(reshape(sqrt(sum(H.^2, 2)), size(X)));
H = squeeze(reshape(H, [size(X), ones(1, 3 - ndims(X)), 3]));
end
