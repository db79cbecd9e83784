% What plotTiles hands to the graphics functions, which are replaced as there may be no toolkit.
global drawn
function record(name, varargin)
    global drawn
    drawn.(name) = varargin;
end
function h = patch(varargin), record('patch', varargin{:}); h = struct(varargin{:}); end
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

t = DefaultMagTile();
[t.r0, t.dr, t.dtheta, t.dz, t.offset] = deal(2, 1, 1, 4, [0 0 10]);
P = MagTenseTilesPlot.plotCylPiece(t);
assert(fieldnames(P).', {'P1', 'P2', 'P3', 'P4', 'P5', 'P6'});
assert([min(P.P6.Vertices(:, 3)), max(P.P6.Vertices(:, 3))], [8 12]);
t.abc = [1 0 2];
t.rotAngles = [0, pi / 2, 0];
P = MagTenseTilesPlot.plotCone(t);
assert([max(P.P1.Vertices); max(P.P2.Vertices)], [0 1 11; 2 1 11], 0.01);
MagTenseTilesPlot.cube_plot(t, [1 2 3]);
MagTenseTilesPlot.plotTiles([t, t], true);
h = MagTenseTilesPlot.mArrow3([1 1 1], [3 1 1], [0 0 pi / 2], [1 2 3], 'color', 'r', ...
    'tipWidth', 0.25, 'FaceAlpha', 0.5);
assert([min(h.Vertices); max(h.Vertices)], [0.75 1 0.75; 1.25 3 1.25], 1e-14);
assert({h.FaceColor, h.FaceAlpha}, {'r', 0.5});
disp('passed');
