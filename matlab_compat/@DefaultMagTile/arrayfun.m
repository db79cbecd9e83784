function varargout = arrayfun(action, varargin)
%ARRAYFUN Apply ACTION to each tile. Octave's own function cannot index objects.
options = find([cellfun('isclass', varargin, 'char'), true], 1);
for k = 1:options - 1
    if isa(varargin{k}, 'DefaultMagTile')
        varargin{k} = cellfun(@DefaultMagTile, num2cell(asStructs(varargin{k})), ...
            'UniformOutput', false);
    else
        varargin{k} = num2cell(varargin{k});
    end
end
[varargout{1:nargout}] = cellfun(action, varargin{:});
end
