function varargout = subsref(tiles, index)
%SUBSREF Elements, properties, and methods called with a dot.
structs = asStructs(tiles);
if strcmp(index(1).type, '()')
    structs = structs(index(1).subs{:});
    index(1) = [];
end
if isempty(index)
    varargout = {DefaultMagTile(structs)};
    return
elseif ~strcmp(index(1).type, '.')
    error('magtense_cyl:input', 'tiles are indexed as tiles(k) or tiles(k).property');
end
name = index(1).subs;
index(1) = [];
if any(strcmp(name, {'setMagTileType', 'setMagnetType', 'getMagTileType'}))
    given = {};
    if ~isempty(index) && strcmp(index(1).type, '()')
        given = index(1).subs;
        index(1) = [];
    end
    varargout = {feval(name, DefaultMagTile(structs), given{:})};
else
    checkProperty(name);
    varargout = {structs.(name)};
end
if ~isempty(index)
    if numel(varargout) ~= 1
        error('magtense_cyl:input', 'choose one tile before indexing into %s', name);
    end
    varargout = {subsref(varargout{1}, index)};
end
end
