function structs = struct(varargin)
%STRUCT The properties of tiles, as a 1 x n struct array.
if nargin == 1
    structs = reshape(asStructs(varargin{1}), 1, []);
else
    structs = builtin('struct', varargin{:});  % tiles as the value of a field
end
end
