function structs = asStructs(tiles)
%ASSTRUCTS Objects, structs or [] as a struct array of the same size, with exactly the properties.
if isempty(tiles)
    structs = repmat(getDefaultMagTile(), size(tiles));
elseif isa(tiles, 'DefaultMagTile')
    structs = withoutGaps(builtin('struct', tiles));
else
    structs = builtin('struct', DefaultMagTile(tiles));
end
end
