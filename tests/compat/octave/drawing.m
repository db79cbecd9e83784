% What plotTiles hands to the graphics functions, which are replaced as there may be no toolkit.
global drawn
function record(name, varargin)
    global drawn
    drawn.(name) = varargin;
end
function patch(varargin), record('patch', varargin{:}); end
function line(varargin), record('line', varargin{:}); end
function quiver3(varargin), record('quiver3', varargin{:}); end
function ax = gca(), ax = 1; end
function value = get(varargin), value = 1; end
function set(varargin), end

plotTiles(struct('tileType', 2, 'abc', [2 4 6], 'offset', [10 0 0], 'color', 'b', 'M', [0 0 5]), true);
body = struct(drawn.patch{:});
assert([min(body.Vertices); max(body.Vertices)], [9 -2 -3; 11 2 3], 1e-14);
assert({size(body.Faces), body.FaceColor}, {[12 3], [0 0 1]});
arrow = [drawn.quiver3{1:6}];
assert(arrow(1:3) + arrow(4:6) / 2, [10 0 0], 1e-14);
assert(sign(arrow(4:6)), [0 0 1]);
disp('passed');
