function tiles = DefaultMagTile(structs)
%DEFAULTMAGTILE A tile whose properties are the fields of getDefaultMagTile, at their defaults.
%   It is a value: assignment copies. tileType and magnetType are read-only:
%
%       t = t.setMagTileType('Prism');  t = t.setMagnetType('Soft');  name = t.getMagTileType();
%
%   Tiles join and index as arrays do. struct(tiles) is their 1 x n struct array, and
%   DefaultMagTile(structs) is the way back.

% This is a class of the old style, because Octave cannot join or delete classdef objects.
blank = getDefaultMagTile();
if nargin == 0
    structs = blank;
elseif isa(structs, 'DefaultMagTile') || isempty(structs)
    structs = asStructs(structs);
elseif ~isstruct(structs)
    error('magtense_cyl:input', 'a %s cannot be made a DefaultMagTile', class(structs));
elseif ~isequal(fieldnames(structs), fieldnames(blank))
    given = structs;
    structs = repmat(blank, size(given));
    for name = fieldnames(given).'
        checkProperty(name{1});
        [structs.(name{1})] = given.(name{1});
    end
end
tiles = class(structs, 'DefaultMagTile');
end
