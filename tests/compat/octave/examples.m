% Runs the paper's two cases and saves their results.
for k = 1:2
    source(fullfile(getenv('COMPAT'), 'examples', sprintf('paper_example_%d.m', k)));
    save('-v7', sprintf('example_%d.mat', k), 'tile', 'H', 'Hnorm');
end
