function tiles = subsasgn(tiles, index, varargin)
%SUBSASGN Assign to elements or properties, or delete elements. Gaps get default tiles.
structs = asStructs(tiles);
chosen = {};
if strcmp(index(1).type, '()')
    chosen = index(1).subs;
    index(1) = [];
end
if isempty(index)
    if isnumeric(varargin{1}) && isempty(varargin{1})
        structs(chosen{:}) = [];
    else
        structs(chosen{:}) = asStructs(varargin{1});
    end
elseif ~strcmp(index(1).type, '.')
    error('magtense_cyl:input', 'tiles are indexed as tiles(k) or tiles(k).property');
elseif isempty(chosen)
    structs = withProperty(structs, index, varargin);
else
    structs = grown(structs, chosen);
    structs(chosen{:}) = withProperty(structs(chosen{:}), index, varargin);
end
tiles = DefaultMagTile(withoutGaps(structs));
end

function structs = grown(structs, chosen)
larger = structs;
larger(chosen{:}) = getDefaultMagTile();
if numel(larger) > numel(structs)
    kept = arrayfun(@(n) 1:n, size(structs), 'UniformOutput', false);
    larger(kept{:}) = structs;
    structs = withoutGaps(larger);
end
end

function structs = withProperty(structs, index, values)
name = index(1).subs;
checkProperty(name);
if any(strcmp(name, {'tileType', 'magnetType'}))
    error('magtense_cyl:input', '%s is read-only; use setMagTileType or setMagnetType', name);
elseif numel(values) ~= numel(structs)
    error('magtense_cyl:input', 'assigning %s of %d tiles takes as many values, not %d', ...
        name, numel(structs), numel(values));
end
for k = 1:numel(structs)
    structs(k) = subsasgn(structs(k), index, values{k});
end
end
